// Options that the link models share.
import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { field, integer, type Quantity, real, toggle } from '../../base/options/fields.js';
import { parseNumber } from '../../base/options/quantity.js';
import { MAX_SOURCES } from './population.js';

/** The Pareto shape α whose superposed sources have the Hurst parameter H = (3 − α)/2. */
export function shapeFor(hurst: number): number {
  return Number((3 - 2 * hurst).toPrecision(15));
}

/** Heavy tails cannot give H = 0.5, so a user who asks for it is told of the model that does. */
export function hurstField(help: string): Quantity {
  const hurst = real(help, { above: 0.5, below: 1 });
  return field(hurst.info, (value) => {
    if (parseNumber(value) === 0.5) {
      throw invalidOption(
        '`hurst` must be above 0.5 for this model. H = 0.5 is traffic without memory: use the model poisson',
      );
    }
    const result = v.safeParse(hurst, value);
    return result.success ? result.output : undefined;
  });
}

export const shapeField = (help: string): Quantity => real(help, { above: 1, below: 2 });
export const loadField = real('the share of the time in which the link is busy', { min: 1e-12, below: 1 });
export const sourcesField = integer('the number of sources', { min: 1, max: MAX_SOURCES });
export const calibrateField = v.optional(toggle("bring this very trace's load within 0.1% of `load`"), false);
export const offeredField = v.optional(
  toggle(
    "the arrivals before the link's queue, as packets that may overlap",
    'what leaves the link, even if the model feeds a queue',
  ),
);
