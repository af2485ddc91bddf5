import { invalidOption } from '../../base/errors.js';
import { rememberLast } from '../../base/remember-last.js';
import { figure } from '../../base/text.js';
import { calibrateMean } from '../calibrate-mean.js';
import { TOLERATED } from '../fgn/fidelity.js';
import { compensate, distort, type Distortion, distortionOf, slopeOf } from '../marginal/distortion.js';
import { checkClipping, planMarginal } from '../marginal/marginal.js';
import { mappingOfCells, poissonCells } from '../marginal/poisson.js';
import type { Plan, PlanContext } from '../model.js';
import type { QueueParameters } from './blocks.js';
import { compose } from './composition.js';
import { createHandOver } from './hand-over.js';
import { DEFAULT_R1, MAX_R1, type MginfOptions, momentsOf } from './options.js';
import type { MginfParameters } from './producer.js';
import { ServiceDistribution } from './service.js';

/** Each length is the largest power of two from `min` to `max` that needs at most `variates` random variates. */
const CHUNK = { variates: 2 ** 21, min: 4, max: 2 ** 10 };
const BLOCK = { variates: 2 ** 23, min: 4, max: 2 ** 16 };
const SLICE = { variates: 2 ** 26, min: 4, max: 2 ** 19 };
/**
 * Each customer who stays past the end of a block costs time, so a queue with very many customers gets longer blocks.
 */
const CROWDED_BLOCK = { ...BLOCK, max: 2 ** 18 };
const MAX_SLICE = 2 ** 26;

function lengthFor({ variates, min, max }: typeof CHUNK, variatesPerSample: number): number {
  let length = max;
  while (length > min && length * variatesPerSample > variates) length /= 2;
  return length;
}

const queueOf = rememberLast(
  (mean: number, hurst: number, r1: number, method: MginfOptions['method']): QueueParameters => {
    const composition = compose(new ServiceDistribution(hurst, r1), mean * (1 - r1), method);
    const chunk = lengthFor(CHUNK, composition.variatesPerSample);
    const block = lengthFor(mean > BLOCK.max ? CROWDED_BLOCK : BLOCK, composition.variatesPerSample);
    return { mean, hurst, r1, composition, chunk, block };
  },
);

/** The `r1` of counts that are mapped to a marginal. `distortion` is absent if that has no variance. */
function r1OfCounts(options: MginfOptions, distortion?: Distortion): number {
  const { r1 = DEFAULT_R1 } = options;
  if (!options.compensate && (options.r1 === undefined || options.approximate)) return r1;
  if (!distortion) throw invalidOption('this `marginal` has no finite variance, so its values cannot have an `r1`');
  const [plain, most] = [r1, MAX_R1].map((counts) => distort(distortion, counts));
  if (!options.compensate && r1 - plain <= TOLERATED) return r1;
  if (r1 > most) {
    throw invalidOption(
      `with this \`marginal\`, \`r1\` can be at most ${figure(most, 3)}: raise \`mean\`, the number of customers`,
    );
  }
  if (options.compensate) return compensate(distortion, r1);
  throw invalidOption(
    `this \`marginal\` lowers \`r1\` from ${r1} to ${figure(plain, 2)}: give \`compensate\` to reach ${r1}, or \`approximate\` to accept the miss`,
  );
}

export async function planMginf(given: MginfOptions, context: PlanContext): Promise<Plan<MginfParameters>> {
  const { mean: customers, hurst, r1 = DEFAULT_R1, approximate, ...rest } = given;
  const options = { mean: customers, hurst, r1, ...rest };
  const marginal =
    options.marginal === undefined ? undefined : await planMarginal(options.marginal, momentsOf(customers), context);
  const cells = marginal || options.calibrate ? poissonCells(customers) : undefined;
  if (marginal && context.arrivals && !approximate) checkClipping(marginal.mapping, marginal.mean, options.calibrate);
  const distortion =
    cells && marginal?.hasVariance ? distortionOf(marginal.mapping, { cells, mean: customers }) : undefined;
  const queue = queueOf(customers, hurst, marginal ? r1OfCounts(given, distortion) : r1, options.method);
  const { deterministic, geometrics, variatesPerSample } = queue.composition;
  const plan = {
    options,
    producer: 'mginf',
    parameters: { queue },
    slice: lengthFor(SLICE, variatesPerSample),
    maxSlice: MAX_SLICE,
    rowsPerTick: 1,
    mean: options.mean,
    handOver: createHandOver,
    details: { plan: { deterministic, geometric: geometrics.length, variatesPerSample } },
  };
  if (!cells) return plan;

  // Calibrated counts are mapped to their own distribution, so that they stay whole and not negative.
  const { mapping, mean } = marginal ?? { mapping: mappingOfCells(cells), mean: options.mean };
  const planAt = (shift: number): Plan<MginfParameters> => ({
    ...plan,
    options: { ...options, ...(marginal && { marginal: marginal.spec }) },
    parameters: { queue, marginal: { mapping, cells, shift } },
    mean,
  });
  return options.calibrate ? calibrateMean(context, { mean, slope: slopeOf(mapping) }, planAt) : planAt(0);
}
