import type { ScaleOptions } from '@observablehq/plot';
import { printable } from './markup.js';

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export interface Axis {
  label: string;
  log?: boolean;
  /** Fits the points by default. */
  domain?: [number, number];
  /** Round numbers by default. */
  ticks?: number[];
}

export function isOnAxis({ log }: Axis, value: number | string): boolean {
  return typeof value === 'string' || (Number.isFinite(value) && (!log || value > 0));
}

/** Short, and in one notation for all who read it: 0.05, 2500, 10⁶, 2.5×10⁻⁷. */
function tickText(value: number): string {
  const rounded = Number(value.toPrecision(12));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-3 && size < 1e6)) return String(rounded).replace('-', '−');
  const [mantissa, exponent] = rounded.toExponential().split('e');
  const power = exponent
    .replace('+', '')
    .replace('-', '⁻')
    .replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return `${mantissa === '1' ? '' : `${mantissa.replace('-', '−')}×`}10${power}`;
}

/** About `count` ticks at powers of ten, with 2 and 5 between them if there is room; none if that gives too few. */
function logTicks(low: number, high: number, count: number): number[] | undefined {
  const decades = Math.log10(high / low);
  const stride = Math.max(1, Math.ceil(decades / (count + 1)));
  const ticks = [];
  for (let power = stride * Math.floor(Math.log10(low) / stride); power <= Math.log10(high); power += stride) {
    ticks.push(...(decades * 2.2 <= count ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)));
  }
  const inside = ticks.filter((tick) => tick >= low && tick <= high);
  return inside.length >= 2 ? inside : undefined;
}

/** Plot's options for an axis that shows `values` with about `count` ticks. */
export function axisOptions({ label, log, domain, ticks }: Axis, values: number[], count: number): ScaleOptions {
  const [low, high] = domain ?? [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  return {
    type: log ? 'log' : 'linear',
    label: printable(label),
    labelAnchor: 'center',
    labelArrow: 'none',
    domain,
    grid: true,
    tickSize: 0,
    ticks: ticks ?? (log && low < high ? logTicks(low, high, count) : undefined) ?? Math.round(count),
    tickFormat: tickText,
  };
}
