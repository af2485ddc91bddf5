// Quantities as people type them. Each parser takes a number or text, and returns NaN for what it cannot read.

const QUANTITY = /^([+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+))(?:e([+-]?\d+))?\s*(.*)$/i;

/** A unit is worth `factor` × 10^`exponent`. The exponent is added to the numeral's, so "100us" is exactly 1e-4. */
type Unit = readonly [exponent: number, factor?: number];

const TIME_UNITS = new Map<string, Unit>([
  ['ps', [-12]],
  ['ns', [-9]],
  ['us', [-6]],
  ['µs', [-6]],
  ['μs', [-6]],
  ['ms', [-3]],
  ['s', [0]],
  ['sec', [0]],
  ['min', [0, 60]],
  ['h', [0, 3600]],
  ['d', [0, 86400]],
  ['w', [0, 604800]],
]);

function parse(value: unknown, unitOf: (name: string) => Unit | undefined): number {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  const match = typeof value === 'string' ? QUANTITY.exec(value.trim()) : null;
  if (!match) return NaN;
  const [, numeral, power = '0', name] = match;
  const [exponent, factor = 1] = (name === '' ? [0] : unitOf(name)) ?? [NaN];
  return Number(`${numeral.replaceAll('_', '')}e${Number(power) + exponent}`) * factor;
}

/** 1e9, 1_000_000, 20%. */
export function parseNumber(value: unknown): number {
  return parse(value, (name) => (name === '%' ? [-2] : undefined));
}

/** 10ms, 500µs, 1h; a bare number is seconds. */
export function parseSeconds(value: unknown): number {
  return parse(value, (name) => TIME_UNITS.get(name));
}

/** 10Gbps, 10 Gbit/s, 155M; a bare number is bits a second. A capital B would mean bytes, and is refused. */
export function parseBitRate(value: unknown): number {
  return parse(value, (name) => {
    const match = /^([kKmMgGtT]?)(bps|bit\/s|b\/s|bit)?$/.exec(name);
    return match ? [3 * ['', 'k', 'm', 'g', 't'].indexOf(match[1].toLowerCase())] : undefined;
  });
}

/** 1500, 256KB (256,000), 1MiB (1,048,576); a bare number is bytes. A small b would mean bits, and is refused. */
export function parseBytes(value: unknown): number {
  return parse(value, (name) => {
    const match = /^(?:([kKmMgGtT])(i?))?(?:B|bytes?)?$/.exec(name);
    if (!match) return undefined;
    const power = ['', 'k', 'm', 'g', 't'].indexOf(match[1]?.toLowerCase() ?? '');
    return match[2] ? [0, 1024 ** power] : [3 * power];
  });
}

/** A stretch of a trace, whose unit depends on the trace: a bare number, or a time. */
export interface Extent {
  amount: number;
  isTime: boolean;
}

export function parseExtent(value: unknown): Extent {
  const bare = parse(value, () => undefined);
  return Number.isNaN(bare) ? { amount: parseSeconds(value), isTime: true } : { amount: bare, isTime: false };
}
