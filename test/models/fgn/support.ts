import { createTrace } from '../../../coordinator/run/trace.js';
import { resolveModel } from '../../../src/models/resolve.js';

/** A series made on this thread. */
export const series = (options, samples, seed = 1, more = {}) =>
  createTrace({ type: 'fgn', ...options }, { samples, seed, ...more }, true).toArray();

export function planOf(options, to = 1000) {
  const resolved = resolveModel({ type: 'fgn', ...options });
  return resolved.model.plan(resolved.options, { window: { from: 0, to } });
}

/** fGn's autocorrelation by the textbook, and by its leading terms where that would cancel. */
export function textbook(hurst, k) {
  const a = 2 * hurst;
  if (k < 1000) return ((k + 1) ** a - 2 * k ** a + Math.abs(k - 1) ** a) / 2;
  return hurst * (a - 1) * k ** (a - 2) * (1 + ((a - 2) * (a - 3)) / (12 * k * k));
}

export const largestGap = (a, b) => a.reduce((gap, value, i) => Math.max(gap, Math.abs(value - b[i])), 0);

export const sameBytes = (a, b) => Buffer.from(a.slice().buffer).equals(Buffer.from(b.slice().buffer));

/** The mean product of values `lag` apart. */
export function laggedMean(values, lag) {
  let sum = 0;
  for (let t = lag; t < values.length; t++) sum += values[t] * values[t - lag];
  return sum / (values.length - lag);
}
