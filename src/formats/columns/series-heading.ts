// The heading of a series says what its values are and how far apart: "bytes_per_10ms", "Mbps_every_60s".
import type { TraceInfo } from '../../trace/info.js';
import type { TraceKind } from '../../trace/slice.js';

const EXPONENTS: Record<string, number> = { s: 0, ms: -3, us: -6, ns: -9 };
const WITH_INTERVAL = /^(.+)_(?:per|every)_(\d+(?:\.\d+)?)(?:e([+-]\d+))?([mun]?s)$/s;

/** In the largest unit in which it is whole, or else in seconds with all their digits. */
function intervalText(seconds: number): string {
  for (const [unit, exponent] of Object.entries(EXPONENTS)) {
    const whole = Math.round(seconds / 10 ** exponent);
    if (Number(`${whole}e${exponent}`) === seconds) return `${whole}${unit}`;
  }
  return `${seconds}s`;
}

export function seriesHeading({ headings, count, interval }: TraceInfo<TraceKind>): string {
  const name = headings?.value ?? count ?? (interval ? 'packets' : 'value');
  if (!interval) return name;
  return `${name}_${/^(packets|bytes|bits)$/.test(name) ? 'per' : 'every'}_${intervalText(interval)}`;
}

export function parseSeriesHeading(heading = ''): { name: string; interval?: number } {
  const [, name, digits, exponent = 0, unit] = WITH_INTERVAL.exec(heading) ?? [];
  const interval = Number(`${digits}e${Number(exponent) + EXPONENTS[unit]}`);
  return interval > 0 && interval < Infinity ? { name, interval } : { name: heading };
}

/** The heading as a comment of one line, for a format that has no other place for it. */
export function headingComment(info: TraceInfo): string {
  return `# ${seriesHeading(info).replace(/[^ -~]/g, '?')}`;
}
