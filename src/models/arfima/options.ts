import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { type Field, field, real, toggle } from '../../base/options/fields.js';
import { parseNumber } from '../../base/options/quantity.js';
import { gaussianEntries } from '../fgn/options.js';
import { finiteNumbers } from '../marginal/field.js';

/** The same Hurst parameter as fgn's default. */
export const DEFAULT_D = 0.3;
/** Enough for a daily season in bins of five minutes, while planning stays quick. */
const MAX_ORDER = 512;
/** Keeps the variance of the filter far from overflow. */
const MAX_COEFFICIENT = 1e6;

function coefficients(help: string): Field<number | string | ArrayLike<number>, number[]> {
  const accepts = `up to ${MAX_ORDER} numbers from -1e6 to 1e6, such as 0.5,0.1`;
  return field({ help, accepts, placeholder: 'x,…' }, (value) => {
    const given =
      typeof value === 'string' || typeof value === 'number' ? String(value).split(',').map(parseNumber) : value;
    const list = Array.isArray(given) && given.length === 0 ? [] : finiteNumbers(given);
    return list && list.length <= MAX_ORDER && list.every((x) => Math.abs(x) <= MAX_COEFFICIENT) ? list : undefined;
  });
}

const d = real(`order of fractional differencing, H − 0.5 (default: ${DEFAULT_D})`);

export const schema = v.strictObject({
  d: v.optional(d),
  hurst: v.optional(real('Hurst parameter, instead of `d`', { above: 0, below: 1 })),
  ar: v.optional(coefficients('autoregressive coefficients: x[t] = ar₁·x[t−1] + ar₂·x[t−2] + … + noise')),
  ma: v.optional(coefficients('moving-average coefficients: noise = e[t] + ma₁·e[t−1] + ma₂·e[t−2] + …')),
  ...gaussianEntries,
  cumulative: v.optional(toggle('output the running sum')),
});

export type ArfimaOptions = v.InferOutput<typeof schema>;

/** The range of `d` is checked here and not in its field, so that the message can say what is wrong with the series. */
export function checkD({ d, hurst }: ArfimaOptions): void {
  if (d === undefined) return;
  if (hurst !== undefined) throw invalidOption('give `d` or `hurst`, not both');
  if (Math.abs(d) < 0.5) return;
  const remedy =
    d > 0.5 && d < 1.5 ? `: for that series, give \`d\` ${Number((d - 1).toPrecision(12))} and \`cumulative\`` : '';
  const fault = d > 0 ? 'non-stationary' : 'non-invertible';
  throw invalidOption(`\`d\` must be above -0.5 and below 0.5, and ${d} makes the series ${fault}${remedy}`);
}
