// Options that the link models share.
import * as v from 'valibot';
import { integer, type Quantity, real, toggle } from '../options/fields.js';
import { MAX_SOURCES } from './population.js';

/** The Pareto shape α whose superposed sources have the Hurst parameter H = (3 − α)/2. */
export function shapeFor(hurst: number): number {
  return Number((3 - 2 * hurst).toPrecision(15));
}

export const hurstField = (help: string): Quantity => real(help, { above: 0.5, below: 1 });
export const shapeField = (help: string): Quantity => real(help, { above: 1, below: 2 });
export const loadField = real('the share of the time in which the link is busy', { min: 1e-12, below: 1 });
export const sourcesField = integer('the number of sources', { min: 1, max: MAX_SOURCES });
export const calibrateField = v.optional(toggle("bring this very trace's load within 0.1% of `load`"), false);

export const LOAD_REMEDY = '`calibrate` meets the load exactly; `maxBurst` or a longer trace brings it nearer';
