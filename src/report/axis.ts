// An axis of a chart: its range, its ticks and their text.

const LONGEST_PLAIN_TICK = 5;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export interface Axis {
  label: string;
  log?: boolean;
  /** Fits the points by default. */
  domain?: [number, number];
  /** Reaches down to 0 too, so that a small difference looks small. */
  fromZero?: boolean;
  /** Round numbers by default. */
  ticks?: number[];
  /** Writes a tick, such as "64 KiB". By default it is a plain number or a power of ten. */
  format?(tick: number): string;
}

export function isOnAxis({ log }: Axis, value: number | string): boolean {
  return typeof value === 'string' || (Number.isFinite(value) && (!log || value > 0));
}

/** A tick's text, the same in every locale: 0.05, 2500, 10⁶, 2.5×10⁻⁷. */
function tickText(value: number, asPower: boolean): string {
  const rounded = Number(value.toPrecision(14));
  if (rounded === 0 || rounded === 1 || !asPower) return String(rounded).replace('-', '−');
  const [mantissa, exponent] = rounded.toExponential().split('e');
  const power = exponent
    .replace('+', '')
    .replace('-', '⁻')
    .replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return `${mantissa === '1' ? '' : `${mantissa.replace('-', '−')}×`}10${power}`;
}

/** About `count` ticks at powers of ten, with 2 and 5, or 3, between them if there is room. Undefined if fewer than two fit. */
function logTicks(low: number, high: number, count: number): number[] | undefined {
  const decades = Math.log10(high / low);
  const stride = Math.max(1, Math.ceil(decades / (count + 1)));
  const digits = [
    [1, 2, 5],
    [1, 3],
  ].find(({ length }) => length * decades <= count + 0.5) ?? [1];
  const ticks = [];
  for (let power = stride * Math.floor(Math.log10(low) / stride); power <= Math.log10(high); power += stride) {
    ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)));
  }
  const inside = ticks.filter((tick) => tick >= low && tick <= high);
  return inside.length >= 2 ? inside : undefined;
}

/** About `count` ticks, in steps of 1, 2 or 5 times a power of ten. */
function linearTicks(low: number, high: number, count: number): number[] {
  if (!(low < high)) return low === high ? [low] : [];
  const least = (0.7 * (high - low)) / count;
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * ([1, 2, 5].find((digit) => digit * unit >= least) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

export interface Scale {
  /** Where a value lies, from 0 at the low end of the axis to 1 at its high end. */
  position(value: number): number;
  ticks: { value: number; text: string }[];
}

/** The scale of an axis that shows `values` with about `count` ticks. */
export function scaleOf(axis: Axis, values: number[], count: number): Scale {
  const { log, domain, ticks, format } = axis;
  const shown = (axis.fromZero ? [0, ...values] : values).filter((value) => isOnAxis(axis, value));
  const [low, high] = domain ?? [
    shown.reduce((a, b) => Math.min(a, b), Infinity),
    shown.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const at = ticks ?? (log && low < high ? logTicks(low, high, count) : undefined) ?? linearTicks(low, high, count);
  // All of an axis's ticks take one notation: the plain one, unless it is much the longer.
  const [plain, power] = [false, true].map((asPower) => Math.max(0, ...at.map((x) => tickText(x, asPower).length)));
  const asPower = plain > Math.max(LONGEST_PLAIN_TICK, power);
  const warp = log ? Math.log : Number;
  const position = (value: number): number => (low < high ? (warp(value) - warp(low)) / (warp(high) - warp(low)) : 0.5);
  // The margin keeps a tick that rounding has put just past an end.
  const isInside = (tick: number): boolean => (low < high ? Math.abs(position(tick) - 0.5) < 0.5 + 1e-9 : tick === low);
  return {
    position,
    ticks: at.filter(isInside).map((value) => ({ value, text: format?.(value) ?? tickText(value, asPower) })),
  };
}
