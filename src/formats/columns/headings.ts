// What a column's heading says about it, and the headings that selfsim writes above a series.
import { parseSeconds } from '../../base/options/quantity.js';
import type { TraceInfo } from '../../trace/info.js';
import type { TraceKind } from '../../trace/slice.js';

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

export const UNIT_DIGITS: Record<TimeUnit, number> = { s: 0, ms: 3, us: 6, ns: 9 };

const MEANINGS = {
  time: /^((arrival|packet|relative|epoch|unix|utc|date)?time(stamp)?s?|t|ts|tv|arrivals?|frametime(epoch|relative)?|intervalstart|seconds|secs?)$/,
  gap: /^(gaps?|iat|interarrival(time)?s?|delta(time)?|frametimedelta(displayed)?)$/,
  size: /^((packet|pkt|frame|ip)?(size|length|len)s?)$/,
  bytes: /^(bytes|octets)$/,
  state: /^state$/,
  duration: /^(flow)?(duration|dur|td)$/,
  start: /^(flow|date|time|request)?(start|stime|first|firstseen|firstswitched|begin)(time|timestamp)?$/,
  end: /^(flow|date|time)?(end|etime|te|last|lastseen|lastswitched|stop)(time|timestamp)?$/,
  label: /^(|no|nr|n|i|id|idx|index|row|sample|slot|bin|frame(number)?|unnamed0|date|datum|day|month|year)$/,
};

export type Meaning = keyof typeof MEANINGS;

/** "time (ms)", "time [ms]", "time_ms", "time in ms", or the unit alone. */
const UNIT =
  /(?:^|(?:\sin)?[\s_/([]+)(s|secs?|seconds|ms|msec|millis(?:econds)?|[uμ]s|usec|micros(?:econds)?|ns|nsec|nanos(?:econds)?)[)\]]?$/;

/** "time (min)" or "time_hours". Outside brackets, "min" is as likely a minimum. */
const LONG_UNIT = /(?:[([](min|h|hr|d)[)\]]|(?:\sin)?[\s_([]+(mins|minutes|hours|days)[)\]]?)$/;

/** The µ of a legacy code page is not decoded, and a time in µs must not pass for one in seconds. */
export function withMicro(text: string): string {
  return text.replace(/(?<![\p{L}\ufffd])\ufffd{1,2}(?=s(ec)?\b)/u, 'μ');
}

/** A heading as it is compared: whatever its letter case, its padding and the way its accents are stored. */
export function folded(heading: string): string {
  return withMicro(heading).normalize('NFKC').trim().toLowerCase();
}

/** "timeMs" as "time ms". */
function withUnitApart(heading: string): string {
  return folded(heading.replace(/(?<=[a-z])(?<!Per)(?=((Milli|Micro|Nano)s|S)econds$|[MUN]s$)/, ' '));
}

export function meaningOf(heading: string): Meaning | undefined {
  const bare = withUnitApart(heading).replace(/\s*[([].*[)\]]$/, '');
  const word = (bare.replace(UNIT, '').replace(LONG_UNIT, '') || bare).replace(/[\s_.:#@-]/g, '');
  return (Object.keys(MEANINGS) as Meaning[]).find((meaning) => MEANINGS[meaning].test(word));
}

export function unitOf(heading: string): TimeUnit | undefined {
  const unit = UNIT.exec(withUnitApart(heading))?.[1];
  if (unit === undefined) return undefined;
  if (/^(u|μ|micro)/.test(unit)) return 'us';
  return unit[0] === 's' ? 's' : unit[0] === 'm' ? 'ms' : 'ns';
}

/** A unit of time above the second. */
export function longUnitOf(heading: string): 'min' | 'h' | 'd' | undefined {
  const [, short, long] = LONG_UNIT.exec(folded(heading)) ?? [];
  return (['min', 'h', 'd'] as const).find((unit) => unit[0] === (short ?? long)?.[0]);
}

/** The words of a heading in lower case: "ifInOctets" and "if_in_octets" are both "if in octets". */
export function wordsOf(heading: string): string {
  return folded(heading.replace(/([a-z]{2})(?=[A-Z][a-z])/g, '$1 ')).replace(/[^a-z]+/g, ' ');
}

/** Whether it has a word for a moment in time, as "created_at" does. That alone does not make a clock. */
export function speaksOfTime(heading: string): boolean {
  return /time|\b(ts|date|epoch|at|start|clock|created|seen|elapsed|ticks|[mun]sec|millis|micros|nanos)\b/.test(
    wordsOf(heading),
  );
}

/** Whether it names a number of things, as "rx_packets" does. */
export function speaksOfCounts(heading: string): boolean {
  return /byte|octet|packets|pkts|\b(count|counts|counter|total|sum|value|bits|requests|hits)\b/.test(wordsOf(heading));
}

/** Whether it names a number of arrivals, which cannot be the size of one. */
export function countsArrivals(heading: string): boolean {
  const words = wordsOf(heading);
  return (
    /\b(counts?|packets|pkts|requests|hits|arrivals|events|frames|cells|calls|queries|messages)\b/.test(words) &&
    !/byte|octet|size|len/.test(words)
  );
}

/** Whether it names a property of one thing, as "file_size" does. Such a column may well be sorted. */
export function speaksOfMeasures(heading: string): boolean {
  return /size|length|duration|latency|delay|\b(len|rtt|tokens|gaps?|iat)\b/.test(wordsOf(heading));
}

/** The heading of a series says what its values are and how far apart: "bytes_per_10ms", "Mbps_every_60s". */
const WITH_INTERVAL = /^(.+)_(?:per|every)_(\d+(?:\.\d+)?(?:e[+-]\d+)?[mun]?s)$/s;

/** In the largest unit in which it is whole, or else in seconds with all their digits. */
function intervalText(seconds: number): string {
  for (const [unit, digits] of Object.entries(UNIT_DIGITS)) {
    const whole = Math.round(seconds / 10 ** -digits);
    if (parseSeconds(`${whole}${unit}`) === seconds) return `${whole}${unit}`;
  }
  return `${seconds}s`;
}

export function seriesHeading({ headings, count, interval }: TraceInfo<TraceKind>): string {
  const name = headings?.value ?? count ?? (interval ? 'packets' : 'value');
  if (!interval) return name;
  return `${name}_${/^(packets|bytes|bits)$/.test(name) ? 'per' : 'every'}_${intervalText(interval)}`;
}

export function parseSeriesHeading(heading = ''): { name: string; interval?: number } {
  const [, name, time] = WITH_INTERVAL.exec(heading) ?? [];
  const interval = parseSeconds(time);
  return interval > 0 && interval < Infinity ? { name, interval } : { name: heading };
}

/** The heading of runs' durations states the cell and the link: "duration[53B@155000000bps]". */
const WITH_LINK = /^duration\[([1-9]\d*)B@(\d[\d.e+-]*)bps\]$/;

export function parseRunsHeading(heading = ''): Pick<TraceInfo, 'cell' | 'slotsPerSecond'> {
  const [, cell, link] = (WITH_LINK.exec(heading) ?? []).map(Number);
  return link > 0 && link < Infinity ? { cell, slotsPerSecond: link / (8 * cell) } : {};
}

/** The headings as a comment of one line, for a format that has no other place for them. Empty if they say nothing. */
export function headingComment(info: TraceInfo): string {
  const { kind, cell, slotsPerSecond } = info;
  if (kind === 'runs' && cell && slotsPerSecond)
    return `# state duration[${cell}B@${Number((8 * cell * slotsPerSecond).toPrecision(15))}bps]`;
  const heading = kind === 'series' ? seriesHeading(info) : 'value';
  return heading === 'value' ? '' : `# ${heading.replace(/[^ -~]/g, '?')}`;
}

/** The heading of a log's times where they are so even that they would pass for the clock of a series. */
export const ARRIVAL_TIME = 'arrival_time';
