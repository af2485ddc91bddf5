// What a column's heading says about it.
import type { ReadSettings } from '../read-options.js';

export type TimeUnit = NonNullable<ReadSettings['timeUnit']>;

const MEANINGS = {
  time: /^((arrival|packet|relative|epoch|unix|utc|date)?time(stamp)?s?|t|ts|arrivals?|frametime(epoch|relative)?|intervalstart|seconds|secs?)$/,
  gap: /^(gaps?|iat|interarrival(time)?s?|delta(time)?|frametimedelta(displayed)?)$/,
  size: /^((packet|pkt|frame|ip)?(size|length|len)s?)$/,
  bytes: /^(bytes|octets)$/,
  state: /^state$/,
  duration: /^duration$/,
  label: /^(|no|nr|n|i|id|idx|index|row|sample|slot|bin|frame(number)?|unnamed0|date|datum|day|month|year)$/,
};

export type Meaning = keyof typeof MEANINGS;

/** "time (ms)", "time [ms]", "time_ms", "time in ms", or the unit alone. */
const UNIT =
  /(?:^|(?:\sin)?[\s_/([]+)(s|secs?|seconds|ms|msec|milliseconds|[uμ]s|usec|microseconds|ns|nsec|nanoseconds)[)\]]?$/;

/** A heading as it is compared: whatever its letter case, its padding and the way its accents are stored. */
export function folded(heading: string): string {
  return heading.normalize('NFKC').trim().toLowerCase();
}

export function meaningOf(heading: string): Meaning | undefined {
  const bare = folded(heading).replace(/\s*[([].*[)\]]$/, '');
  const word = (bare.replace(UNIT, '') || bare).replace(/[\s_.:#-]/g, '');
  return (Object.keys(MEANINGS) as Meaning[]).find((meaning) => MEANINGS[meaning].test(word));
}

export function unitOf(heading: string): TimeUnit | undefined {
  const unit = UNIT.exec(folded(heading))?.[1];
  if (unit === undefined) return undefined;
  if (/^(u|μ|micro)/.test(unit)) return 'us';
  return unit[0] === 's' ? 's' : unit[0] === 'm' ? 'ms' : 'ns';
}

const PER_SECOND = /(^|[^a-z])pps($|[^a-z])|(\/ ?|per )(s|sec|second)($|[^a-z])/;
const MULTIPLE_OR_BITS = /(^|[^a-z])([kmgt]i?(b|bytes?|pps)|([kmgt]i?)?(bits?|bps))($|[^a-z])/;

/** What values under this heading count, if it says that they are not packets. `interval` is the seconds of each. */
export function countedBy(heading = '', interval = 1): 'bytes' | 'other' | undefined {
  const text = folded(heading);
  if (MULTIPLE_OR_BITS.test(text) || (interval !== 1 && PER_SECOND.test(text))) return 'other';
  return /byte|octet/.test(text) ? 'bytes' : undefined;
}
