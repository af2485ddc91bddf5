// Rates, sizes, times and targets as people read them. The options read each of these forms back.
import { figure } from '../base/text.js';
import type { Limits } from './targets.js';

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
  return Number.isNaN(seconds) ? '-' : scaled(seconds, { ns: 1e-9, µs: 1e-6, ms: 1e-3, s: 1 });
}

export function shareText(share: number): string {
  return `${figure(100 * share, 3)}%`;
}

/** "loss ≤ 0.1%, p99 ≤ 50 ms". */
export function limitsText({ loss, lossOf, delay, percentile }: Limits): string {
  const parts = [
    loss !== undefined && `${lossOf === 'packets' ? 'packet ' : ''}loss ≤ ${shareText(loss)}`,
    delay !== undefined && `p${percentile} ≤ ${timeText(delay)}`,
  ];
  return parts.filter(Boolean).join(', ');
}
