import { note } from '../../base/notes.js';
import { invalidOption } from '../../base/errors.js';
import type { QuantileTable } from '../marginal/field.js';
import { figure } from '../../base/text.js';
import { type ArrivalSpec, packetsPerValue } from '../../trace/arrival-spec.js';
import { calibrateMean } from '../calibrate-mean.js';
import type { Fidelity } from '../fgn/fidelity.js';
import { planFgn } from '../fgn/plan.js';
import type { Plan, PlanContext } from '../model.js';
import type { LagTable } from './fields.js';
import { meanOf, varianceOf } from './load.js';
import { needsVersion2, refuseUnused, TWIN_VERSION, type TwinOptions } from './options.js';
import type { TwinParameters } from './producer.js';
import { interpolated } from './ranks.js';
import { MAX_USERS } from './users.js';

/** A measured autocorrelation is seldom known better than this, and its noise alone often needs some clipping. */
const NOTICEABLE = 0.02;
/** A fitted marginal has the trace's mean to well within this many standard deviations. */
const EDITED_MARGINAL = 0.05;
/** In a mean bin. A worker takes about 70 bytes for each, and a busy bin has several times as many. */
const MAX_SCALED_PACKETS = 2e6;
/** In bins, or for frames in frames. */
const SLICE = { usual: 2 ** 17, longest: 2 ** 21 };

/** A file has the options of every correlation and method, so a change to one of them may be in vain. */
function checkChanges(options: TwinOptions): void {
  const { hurst, lags, load, marginal, fitted } = options;
  if (!fitted) return;
  const edit = load && marginal ? Math.abs(meanOf(marginal) - fitted.mean) : 0;
  if (edit > EDITED_MARGINAL * fitted.sd + 1e-5 * Math.abs(fitted.mean)) {
    throw invalidOption('"marginal" has no effect on a twin that has a "load": give `scale`, or edit "load.marginal"');
  }
  refuseUnused(options, {
    hurst: (hurst ?? fitted.hurst) !== fitted.hurst,
    lags: (lags ?? fitted.lags) !== fitted.lags,
  });
}

/** The packets of a bin are made at once, so `scale` must leave them few enough to hold. */
function checkScale({ scale = 1 }: TwinOptions, { mean = 0 }: Plan, arrivals: ArrivalSpec): void {
  const packets = mean * packetsPerValue(arrivals);
  if (scale <= 1 || packets <= MAX_SCALED_PACKETS) return;
  throw invalidOption(
    `\`scale\` ${figure(scale)} puts ${figure(packets, 3)} packets into a bin of ${figure(arrivals.interval)} s, and the most is ${figure(MAX_SCALED_PACKETS)}: lower it, or fit the twin with a narrower \`bin\``,
  );
}

function* shortfall({ details }: Plan): Generator<string> {
  const { largestError = 0, atLag = 0 }: Partial<Fidelity> = details?.correlation ?? {};
  if (Math.abs(largestError) < NOTICEABLE) return;
  const miss = `${figure(Math.abs(largestError), 2)} at lag ${figure(atLag)}`;
  yield `the twin misses its autocorrelation by ${miss}: more \`lags\`, or a fit in wider bins, may help`;
}

/** The fgn model's stream, with the file's marginal and correlation. */
async function planStream(options: TwinOptions, context: PlanContext): Promise<Plan> {
  const { correlation, hurst, lags, acf, marginal, whole = false } = options;
  const target = {
    fgn: () => ({ hurst }),
    gnk: () => ({ hurst, lags }),
    ack: () => ({ acf: interpolated(acf as LagTable, lags as number) }),
  }[correlation as NonNullable<typeof correlation>]();
  const plan = await planFgn({ ...target, marginal, method: 'stream', compensate: true, approximate: true }, context);
  const parameters = { stream: plan.parameters, whole } as TwinParameters;
  return {
    ...plan,
    producer: 'twin',
    parameters,
    notes: [...shortfall(plan)].map((says) => note('correlation-missed', says)),
  };
}

function planUsers(options: TwinOptions): Plan {
  const { marginal, frames, scale = 1 } = options;
  const framesInBin = frames?.rate ?? 1;
  const inBins = (length: number): number => Math.ceil(length / Math.max(1, framesInBin));
  return {
    options,
    producer: 'twin',
    parameters: { options } satisfies TwinParameters,
    slice: inBins(SLICE.usual),
    maxSlice: inBins(SLICE.longest),
    rowsPerTick: 1,
    mean: frames ? Math.min(MAX_USERS, Math.ceil(scale)) * framesInBin : scale * meanOf(marginal as QuantileTable),
  };
}

/** Traffic is calibrated by a factor, which its packets then follow. A series with negative values is shifted. */
function planCalibrated(options: TwinOptions, context: PlanContext): Promise<Plan> {
  const plan = planUsers(options);
  const marginal = options.marginal as QuantileTable;
  const [mean, slope] = [Number(plan.mean), Math.sqrt((options.scale ?? 1) * varianceOf(marginal))];
  const isTraffic = marginal.quantiles[0] >= 0 && mean > 0;
  return calibrateMean(context, { mean, slope }, (shift) => {
    const calibration = isTraffic
      ? { gain: Math.max(0, 1 + (shift * slope) / mean), offset: 0 }
      : { gain: 1, offset: shift * slope };
    return { ...plan, parameters: { options, calibration } satisfies TwinParameters };
  });
}

export async function planTwin(given: TwinOptions, context: PlanContext): Promise<Plan> {
  const { fitted, read, ...options } = given;
  const { load, scale = 1 } = options;
  checkChanges(given);
  if (context.arrivals) checkScale(options, planUsers(options), context.arrivals);
  const plan = options.calibrate
    ? await planCalibrated(options, context)
    : load || scale !== 1
      ? planUsers(options)
      : await planStream(options, context);
  return {
    ...plan,
    options: { ...(needsVersion2(options) && { version: TWIN_VERSION }), ...options },
  };
}
