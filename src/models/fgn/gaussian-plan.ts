// What fgn and arfima share: a Gaussian process with a target autocorrelation, mapped to a marginal.
import { note } from '../../base/notes.js';
import { calibrateMean } from '../calibrate-mean.js';
import { type Distortion, distortionOf, slopeOf } from '../marginal/distortion.js';
import { momentsSetBy } from '../marginal/distribution.js';
import { checkClipping, planMarginal } from '../marginal/marginal.js';
import type { Plan, PlanContext } from '../model.js';
import type { HandOver } from '../producer.js';
import { gridOf } from './bank.js';
import { ARFIMA_TOLERANCE, type Design, design } from './design.js';
import { checkReached, fidelityNotes } from './fidelity.js';
import { momentsOf, type FgnOptions } from './options.js';
import type { PostProcessing } from './post-processing.js';
import type { WholeParameters } from './producer.js';
import type { StreamParameters } from './stream-producer.js';
import type { Target } from './target.js';

const SLICE = 2 ** 19;
const MAX_SLICE = 2 ** 23;

type GaussianOptions = Omit<FgnOptions, 'hurst' | 'lags' | 'acf'>;
type Schedule = Pick<Plan, 'parameters' | 'slice' | 'prepares' | 'handOver'>;

/** A plan that also describes its process, so that many short paths can be made without the producer. */
export interface GaussianPlan extends Plan {
  gaussian: PostProcessing & { method: GaussianOptions['method']; target: Target; distortion?: Distortion };
}

function handOverSums(saved?: Float64Array): HandOver<number[], number> {
  let sum = saved?.[0] ?? 0;
  return {
    next(_span, totals) {
      const initial = sum;
      for (const total of totals) sum += total;
      return { initial };
    },
    save: () => Float64Array.of(sum),
  };
}

function scheduleStream({ bank, variance }: Design, postProcessing: PostProcessing): Schedule {
  const { group } = gridOf(bank);
  const { cumulative, mapping, sd } = postProcessing;
  const isHandedOver = cumulative && (mapping !== undefined || bank.filters.length === 1);
  return {
    parameters: { ...postProcessing, sd: sd / Math.sqrt(variance), bank } satisfies StreamParameters,
    slice: group * Math.max(1, Math.floor(SLICE / group)),
    handOver: isHandedOver ? handOverSums : undefined,
  };
}

/** The plan's `options` are those of `GaussianOptions`, except `method`. The caller adds its own. */
export async function planGaussian(
  target: Target,
  options: GaussianOptions,
  context: PlanContext,
): Promise<GaussianPlan> {
  const { method, compensate, cumulative = false, calibrate } = options;
  const moments = momentsOf(options);
  const marginal = options.marginal === undefined ? undefined : await planMarginal(options.marginal, moments, context);
  const wantsCompensation = compensate && marginal?.mapping.curve !== undefined;
  const distortion = wantsCompensation && marginal.hasVariance ? distortionOf(marginal.mapping) : undefined;
  // Clipping is a property of the spectrum, so the whole-length methods report the stream's figures too.
  const designed = method === 'stream' || 'acf' in target || distortion ? design(target, distortion) : undefined;
  const fidelity = designed?.fidelity;
  const mean = marginal?.mean ?? moments.mean;
  if (!options.approximate) {
    if (fidelity && distortion) checkReached(fidelity);
    if (context.arrivals && !cumulative)
      checkClipping(marginal?.mapping ?? { offset: mean, scale: moments.sd }, mean, calibrate);
  }
  const ownMoments = marginal ? momentsSetBy(marginal.spec) : [];
  const noticeable = 'arfima' in target ? ARFIMA_TOLERANCE : undefined;
  const common = {
    options: {
      ...Object.fromEntries(Object.entries(moments).filter(([name]) => !ownMoments.some((own) => own === name))),
      ...(marginal && { marginal: marginal.spec, compensate }),
      cumulative,
      ...(calibrate && { calibrate }),
    },
    producer: 'fgn',
    maxSlice: MAX_SLICE,
    rowsPerTick: 1,
    mean,
    details: fidelity && { correlation: fidelity },
    notes: [
      ...(fidelity ? fidelityNotes(fidelity, distortion !== undefined, noticeable) : []),
      ...(wantsCompensation && !distortion
        ? [note('no-variance', 'this `marginal` has no finite variance, and so no autocorrelation to compensate')]
        : []),
    ],
  };

  /** `shift` is added to the standard Gaussian process. */
  function planWith(shift: number, cumulative: boolean): GaussianPlan {
    const postProcessing: PostProcessing = marginal
      ? { mean: shift, sd: 1, mapping: marginal.mapping, cumulative }
      : { mean: moments.mean + shift * moments.sd, sd: moments.sd, cumulative };
    const gaussian = { ...postProcessing, method, target, distortion };
    if (method === 'stream') return { ...common, ...scheduleStream(designed as Design, postProcessing), gaussian };
    const parameters: WholeParameters = { ...gaussian, method, length: context.window.to };
    return { ...common, parameters, slice: SLICE, prepares: true, gaussian };
  }

  if (!calibrate) return planWith(0, cumulative);
  const slope = marginal ? slopeOf(marginal.mapping) : moments.sd;
  // It is the values that have a mean, so the trials leave out their running sum.
  return calibrateMean(context, { mean, slope }, (shift, isTrial) => planWith(shift, cumulative && !isTrial));
}
