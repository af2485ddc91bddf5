import { invalidOption } from '../../base/errors.js';
import { note } from '../../base/notes.js';
import { figure } from '../../base/text.js';
import { type ArrivalSpec, packetsPerValue } from '../../trace/arrival-spec.js';
import { noFlowsNote } from '../../trace/flows.js';
import { calibrateMean } from '../calibrate-mean.js';
import type { Fidelity } from '../fgn/fidelity.js';
import { planFgn } from '../fgn/plan.js';
import type { Plan, PlanContext } from '../model.js';
import {
  checkChanges,
  countMoments,
  placesPackets,
  type Twin,
  upgraded,
  versionNeeded,
  type TwinOptions,
  MAX_USERS,
} from './options.js';
import type { TwinParameters } from './producer.js';
import { interpolated } from './ranks.js';
import type { LagTable } from './tables.js';

/** A measured autocorrelation is seldom known better than this, and its noise alone often needs some clipping. */
const NOTICEABLE = 0.02;
/**
 * In a mean bin. A worker takes about 70 bytes for each, and a busy bin has several times as many. A trace that
 * was stored must be made again, so only a kernel's 4 GiB limit it.
 */
const MAX_SCALED_PACKETS = { usual: 2e6, stored: 6e7 };
/** In bins, or for frames in frames. */
const SLICE = { usual: 2 ** 17, longest: 2 ** 21 };

/** The packets of a bin are made at once, so `scale` must leave them few enough to hold. */
function checkScale({ scale = 1 }: Twin, { mean = 0 }: Plan, arrivals: ArrivalSpec, most: number): void {
  const packets = mean * packetsPerValue(arrivals);
  if (scale <= 1 || packets <= most) return;
  throw invalidOption(
    `\`scale\` ${figure(scale)} puts ${figure(packets, 3)} packets into a bin of ${figure(arrivals.interval)} s, and the most is ${figure(most)}: lower it, or fit the twin with a narrower \`bin\``,
  );
}

function* shortfall({ details }: Plan): Generator<string> {
  const { largestError = 0, atLag = 0 }: Partial<Fidelity> = details?.correlation ?? {};
  if (Math.abs(largestError) < NOTICEABLE) return;
  const miss = `${figure(Math.abs(largestError), 2)} at lag ${figure(atLag)}`;
  yield `the twin misses its autocorrelation by ${miss}: more \`lags\`, or a fit in wider bins, may help`;
}

/** One user's counts, where they have no more than a marginal and an autocorrelation, are the fgn model's stream. */
async function planStream(options: Twin, context: PlanContext): Promise<Plan> {
  const { correlation, hurst, lags, whole = false } = options;
  const { marginal, acf } = options.load;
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

function planUsers(options: Twin): Plan {
  const { frames, scale = 1 } = options;
  const framesInBin = frames?.rate ?? 1;
  const inBins = (length: number): number => Math.ceil(length / Math.max(1, framesInBin));
  return {
    options,
    producer: 'twin',
    parameters: { options } satisfies TwinParameters,
    slice: inBins(SLICE.usual),
    maxSlice: inBins(SLICE.longest),
    rowsPerTick: 1,
    mean: frames ? Math.min(MAX_USERS, Math.ceil(scale)) * framesInBin : scale * countMoments(options).mean,
  };
}

/** Traffic is calibrated by a factor, which its packets then follow. A series with negative values is shifted. */
function planCalibrated(options: Twin, context: PlanContext): Promise<Plan> {
  const plan = planUsers(options);
  const { marginal, cycle } = options.load;
  const [mean, slope] = [Number(plan.mean), Math.sqrt((options.scale ?? 1) * countMoments(options).variance)];
  const isTraffic = marginal.quantiles[0] >= 0 && cycle?.exponent !== 0 && mean > 0;
  return calibrateMean(context, { mean, slope }, (shift) => {
    const calibration = isTraffic
      ? { gain: Math.max(0, 1 + (shift * slope) / mean), offset: 0 }
      : { gain: 1, offset: shift * slope };
    return { ...plan, parameters: { options, calibration } satisfies TwinParameters };
  });
}

export async function planTwin(given: TwinOptions, context: PlanContext): Promise<Plan> {
  const { fitted, read, ...options } = given;
  const twin = upgraded(options);
  if (!context.isResumed) checkChanges(given);
  // A summary's model has no `fitted`.
  const most = MAX_SCALED_PACKETS[fitted && !context.isResumed ? 'usual' : 'stored'];
  if (context.arrivals) checkScale(twin, planUsers(twin), context.arrivals, most);
  const { load, scale = 1, calibrate } = twin;
  const isStream = scale === 1 && !load.spectrum && !load.cycle && !placesPackets(twin);
  const plan = await (calibrate ? planCalibrated : isStream ? planStream : planUsers)(twin, context);
  // The summary has the fields as they were given, which is what an interrupted split folder is compared with.
  const version = versionNeeded(options);
  if (calibrate && twin.flows) plan.notes = [...(plan.notes ?? []), noFlowsNote('calibrate')];
  return { ...plan, options: { ...(version && { version }), ...options } };
}
