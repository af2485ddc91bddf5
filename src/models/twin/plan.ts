import { figure } from '../../text.js';
import type { Fidelity } from '../fgn/fidelity.js';
import { planFgn } from '../fgn/plan.js';
import type { Plan, PlanContext } from '../model.js';
import type { LagTable } from './fields.js';
import type { TwinOptions } from './model.js';
import type { TwinParameters } from './producer.js';

/** A measured autocorrelation is seldom known better than this, and its noise alone often needs some clipping. */
const NOTICEABLE = 0.02;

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

/** A file has the options of every correlation, so a change to one of them may be in vain. */
function* idleChanges({ correlation, hurst, lags, fitted }: TwinOptions): Generator<string> {
  if (!fitted) return;
  if (correlation === 'ack' && (hurst ?? fitted.hurst) !== fitted.hurst) {
    yield '`hurst` has no effect on the measured autocorrelation: give `correlation` fgn or gnk';
  }
  if (correlation === 'fgn' && (lags ?? fitted.lags) !== fitted.lags) {
    yield '`lags` has no effect on fGn: give `correlation` gnk or ack';
  }
}

function* shortfall({ details }: Plan): Generator<string> {
  const { largestError = 0, atLag = 0 }: Partial<Fidelity> = details?.correlation ?? {};
  if (Math.abs(largestError) < NOTICEABLE) return;
  const miss = `${figure(Math.abs(largestError), 2)} at lag ${figure(atLag)}`;
  yield `the twin misses its autocorrelation by ${miss}: more \`lags\`, or a fit in wider bins, may help`;
}

export async function planTwin(given: TwinOptions, context: PlanContext): Promise<Plan> {
  const { fitted, ...options } = given;
  const { correlation, hurst, lags, acf, marginal, whole = false } = options;
  const target = {
    fgn: () => ({ hurst }),
    gnk: () => ({ hurst, lags }),
    ack: () => ({ acf: interpolated(acf as LagTable, lags as number) }),
  }[correlation as NonNullable<typeof correlation>]();
  const plan = await planFgn({ ...target, marginal, method: 'stream', compensate: true }, context);
  const parameters = { stream: plan.parameters, whole } as TwinParameters;
  return {
    ...plan,
    options,
    producer: 'twin',
    parameters,
    warnings: [...idleChanges(given), ...shortfall(plan)],
  };
}
