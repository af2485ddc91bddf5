import { planFgn } from '../fgn/plan.js';
import type { Plan, PlanContext } from '../model.js';
import type { LagTable } from './fields.js';
import type { TwinOptions } from './model.js';
import type { TwinParameters } from './producer.js';

/** The correlation at each lag from 0 to `last`. */
function interpolated({ lags, values }: LagTable, last: number): number[] {
  const acf = [1];
  for (let point = 0; acf.length <= last; point++) {
    const [from, first] = [acf.length - 1, acf[acf.length - 1]];
    const slope = (values[point] - first) / (lags[point] - from);
    while (acf.length < lags[point] && acf.length <= last) acf.push(first + slope * (acf.length - from));
    if (acf.length <= last) acf.push(values[point]);
  }
  return acf;
}

export async function planTwin({ fitted, ...options }: TwinOptions, context: PlanContext): Promise<Plan> {
  const { correlation, hurst, lags, acf, marginal, whole = false } = options;
  const target = {
    fgn: () => ({ hurst }),
    gnk: () => ({ hurst, lags }),
    ack: () => ({ acf: interpolated(acf as LagTable, lags as number) }),
  }[correlation as NonNullable<typeof correlation>]();
  const plan = await planFgn({ ...target, marginal, method: 'stream', compensate: true }, context);
  const parameters = { stream: plan.parameters, whole } as TwinParameters;
  return { ...plan, options, producer: 'twin', parameters };
}
