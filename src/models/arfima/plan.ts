import { invalidOption } from '../../base/errors.js';
import { note } from '../../base/notes.js';
import { MAX_MEMORY, memoryOf } from '../../base/numeric/arfima.js';
import { figure } from '../../base/text.js';
import { planGaussian } from '../fgn/gaussian-plan.js';
import type { Plan, PlanContext } from '../model.js';
import { type ArfimaOptions, DEFAULT_D } from './options.js';

/** Coefficients such as −0.7 and −0.3 add up to −1 only within a rounding error. */
const ROUNDING = 1e-12;

export async function planArfima(options: ArfimaOptions, context: PlanContext): Promise<Plan> {
  const { hurst, ar = [], ma = [] } = options;
  // Rounded, so that `hurst` 0.8 and `d` 0.3 name the same trace.
  const d = hurst === undefined ? (options.d ?? DEFAULT_D) : Number((hurst - 0.5).toFixed(15));
  if (memoryOf(ar) === Infinity) {
    throw invalidOption(
      `\`ar\` is too close to making the series non-stationary: the effect of one value lasts for more than ${figure(MAX_MEMORY)} samples`,
    );
  }
  const plan = await planGaussian({ arfima: { d, ar, ma } }, { ...options, method: 'stream' }, context);
  const cancelsMemory = Math.abs(ma.reduce((sum, coefficient) => sum + coefficient, 1)) < ROUNDING;
  const aboutMemory = '`ma` adds up to -1, which differences the series: its Hurst parameter is not `d` + 0.5';
  if (cancelsMemory && hurst !== undefined && !options.approximate) {
    throw invalidOption('`ma` adds up to -1, which differences the series, so it cannot have this `hurst`: give `d`');
  }
  return {
    ...plan,
    options: {
      ...(hurst === undefined ? { d } : { hurst }),
      ...(ar.length > 0 && { ar }),
      ...(ma.length > 0 && { ma }),
      ...plan.options,
    },
    notes: [...(plan.notes ?? []), ...(cancelsMemory ? [note('memory-cancelled', aboutMemory)] : [])],
  };
}
