import { invalidInput, invalidOption } from '../../base/errors.js';
import { alternatives, figure } from '../../base/text.js';
import type { PlanContext } from '../model.js';
import { negativePartOf } from './distortion.js';
import { MAX_MOMENT, type Moments, readDistribution } from './distribution.js';
import { mappingOfDistribution } from './families.js';
import { FAMILY_NAMES, type MarginalSpec } from './field.js';
import { type Mapping, mappingOfSample, mappingOfTable, meanOfSegments } from './mapping.js';

/** The share by which dropping negative values may raise the mean. */
const CLIPPING = { usual: 0.01, calibrated: 0.001 };
const RULE = `\`marginal\` takes ${alternatives([...FAMILY_NAMES, 'a file with one column of numbers'])}`;

interface Marginal {
  /** The option as the summary reports it, with a file's values in place of its name. */
  spec: MarginalSpec;
  /** For the workers: see `createTransfer`. */
  mapping: Mapping;
  mean: number;
  /** Without a finite variance there is no autocorrelation. */
  hasVariance: boolean;
}

/** Parameters that a family leaves out come from the model's `moments`. */
export async function planMarginal(given: MarginalSpec, moments: Moments, context: PlanContext): Promise<Marginal> {
  const distribution = readDistribution(given, moments);
  if (distribution) {
    const hasVariance = !(
      distribution.family === 'pareto' &&
      distribution.shape !== undefined &&
      distribution.shape <= 2
    );
    return { spec: given, mapping: mappingOfDistribution(distribution), mean: distribution.mean, hasVariance };
  }
  const spec = typeof given === 'string' ? Array.from(await context.readSeries(given, RULE)) : given;
  const values = Array.isArray(spec) ? spec : spec.quantiles;
  if (!values.every((value) => Math.abs(value) <= MAX_MOMENT)) {
    throw invalidInput(`the values of \`marginal\` must lie within ±${MAX_MOMENT}`);
  }
  const mapping = Array.isArray(spec) ? mappingOfSample(spec) : mappingOfTable(spec);
  return { spec, mapping, mean: meanOfSegments(mapping.segments as Float64Array), hasVariance: true };
}

/** Throws if a series that becomes packets would miss its mean, because its negative values give none. */
export function checkClipping(mapping: Mapping, mean: number, isCalibrated = false): void {
  const rise = negativePartOf(mapping);
  if (rise <= CLIPPING[isCalibrated ? 'calibrated' : 'usual'] * Math.abs(mean)) return;
  throw invalidOption(
    `negative values give no packets, so the mean would be ${figure(mean + rise, 4)}, not ${figure(mean, 4)}: give a positive \`marginal\` such as gamma, or a larger \`mean\`. \`approximate\` accepts the miss`,
  );
}
