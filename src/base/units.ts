// Rates, sizes and times as people read them. The options read each of these forms back.
import { figure } from './text.js';

const SECONDS = { ns: 1e-9, µs: 1e-6, ms: 1e-3, s: 1 };

function scaled(value: number, units: Record<string, number>): string {
  const entries = Object.entries(units);
  const [name, worth] = entries.findLast(([, worth]) => value >= worth) ?? entries[0];
  return `${figure(value / worth)} ${name}`;
}

export function rateText(bitsPerSecond: number): string {
  return scaled(bitsPerSecond, { 'bit/s': 1, 'kbit/s': 1e3, 'Mbit/s': 1e6, 'Gbit/s': 1e9, 'Tbit/s': 1e12 });
}

/** In binary units only where that is the rounder number. Null and Infinity are unbounded. */
export function bytesText(bytes: number | null): string {
  if (bytes === null || bytes === Infinity) return 'unbounded';
  const isBinary = bytes % 1024 === 0 && bytes % 1000 !== 0;
  return scaled(bytes, isBinary ? { KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 } : { B: 1, KB: 1e3, MB: 1e6, GB: 1e9 });
}

export function timeText(seconds: number): string {
  return Number.isNaN(seconds) ? '-' : seconds === 0 ? '0 s' : scaled(seconds, SECONDS);
}

export function shareText(share: number): string {
  return `${figure(100 * share, 3)}%`;
}

/** Takes away the rounding error of a product or a quotient of decimal numbers. */
export function tidied(value: number): number {
  return Number(value.toPrecision(12));
}

/** A time as it is typed, in the largest unit that keeps it whole: "7d", "90min", "16.667ms". */
export function timeOption(seconds: number, digits = 9): string {
  const units = Object.entries({ ...SECONDS, min: 60, h: 3600, d: 86_400 });
  const fitting = units.filter(([, size]) => tidied(seconds / size) >= 1);
  const whole = fitting.findLast(([, size]) => size >= 1 && Number.isInteger(tidied(seconds / size)));
  const [unit, size] = whole ?? fitting.findLast(([, each]) => each <= 1) ?? units[0];
  return `${whole ? tidied(seconds / size) : Number((seconds / size).toPrecision(digits))}${unit.replace('µ', 'u')}`;
}
