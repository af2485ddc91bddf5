// Run seeds and stamps. They are stored in results files, so their values must never change.
import { createHash } from 'node:crypto';
import { parseNumber } from '../../src/base/options/quantity.js';

/** Returns one form for equal values: keys are sorted, and "0.2" and "20%" become 0.2. */
export function canonical(value: unknown): unknown {
  if (typeof value === 'string' || typeof value === 'bigint') {
    return Number.isFinite(parseNumber(value)) ? parseNumber(value) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>, canonical);
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, canonical(item)]));
}

/** 64 bits of SHA-256, in hexadecimal. */
export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
}

/** The letter keeps a spreadsheet from reading a seed as a number, and rounding it. */
export const RUN_SEED = /^s[0-9a-f]{16}$/;

/** A run's seed does not depend on its place in the grid, so a sweep can grow without changing a row. */
export function runSeeds(sweepSeed: string, parameters: object): (replication: number) => string {
  const point = digest(canonical(parameters));
  return (replication) => `s${digest([sweepSeed, point, replication])}`;
}

/**
 * The version of specs and of their results. In version 1 a queue is fed by a model's own link, and serves by size only
 * if it is asked to.
 */
export const SWEEP_VERSION = 2;
export const STAMP = /^v([1-9]\d*)-([0-9a-f]{8})$/;

/** Ends every row: the format's version, and a digest of what the values depend on besides the seed. */
export function stampOf(version: number, method: object): string {
  return `v${version}-${digest(canonical(method)).slice(0, 8)}`;
}
