import { invalidInput, invalidOption } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import type { Plan, PlanContext } from '../model.js';
import { planGaussian } from './gaussian-plan.js';
import { DEFAULT_HURST, MAX_LAGS, type FgnOptions } from './options.js';
import { correlationOf, tabulated, type Target } from './target.js';

/** Davies and Harte's method takes 40 bytes a sample, and a kernel's memory ends at 4 GiB. */
const MAX_WHOLE_LENGTH = 2 ** 26;
/** Another tool's r(0) may be a rounding error away from 1. */
const ROUNDING = 1e-9;
const ACF_RULE = '`acf` takes a file with one column of numbers';

function checkWholeLength(method: string, length: number): void {
  if (length <= MAX_WHOLE_LENGTH) return;
  const problem = length === Infinity ? 'needs `samples`' : `ends at ${figure(MAX_WHOLE_LENGTH)} samples`;
  throw invalidOption(
    `\`method\` ${method} makes the whole series in memory, so it ${problem}; \`method\` stream has no limit`,
  );
}

/** From lag 0, and cut at `lags`. */
async function readAcf(given: string | number[], lags: number | undefined, context: PlanContext): Promise<number[]> {
  const values = typeof given === 'string' ? Array.from(await context.readSeries(given, ACF_RULE)) : given;
  const fromLagOne = values.slice(Math.abs(values[0] - 1) <= ROUNDING ? 1 : 0).slice(0, lags);
  const refusal = typeof given === 'string' ? invalidInput : invalidOption;
  const wrong = fromLagOne.find((value) => !(Math.abs(value) <= 1));
  if (wrong !== undefined) throw refusal(`\`acf\` must hold correlations, from -1 to 1, not ${figure(wrong)}`);
  if (fromLagOne.length > MAX_LAGS) {
    throw refusal(
      `\`acf\` has ${figure(fromLagOne.length)} lags: keep up to ${figure(MAX_LAGS)} of them with \`lags\``,
    );
  }
  return [1, ...fromLagOne];
}

function targetOf(hurst: number, lags?: number, acf?: number[]): Target {
  if (acf) return { acf: Float64Array.from(acf) };
  return lags === undefined ? { hurst } : { acf: tabulated(correlationOf({ hurst }), lags) };
}

export async function planFgn(options: FgnOptions, context: PlanContext): Promise<Plan> {
  const { hurst = DEFAULT_HURST, method, lags } = options;
  if (method !== 'stream') checkWholeLength(method, context.window.to);
  const acf = options.acf === undefined ? undefined : await readAcf(options.acf, lags, context);
  const plan = await planGaussian(targetOf(hurst, lags, acf), options, context);
  const { mean, sd, ...rest } = plan.options;
  // The keys keep the order of earlier releases, since a msgpack trace's header holds them.
  const entries = Object.entries({ ...(acf ? { acf } : { hurst }), mean, sd, method, lags, ...rest });
  return { ...plan, options: Object.fromEntries(entries.filter(([, value]) => value !== undefined)) };
}
