// Parses and checks a distribution as users write it, such as gamma:mean=3,shape=2.
import { invalidOption } from '../../base/errors.js';
import { parseNumber } from '../../base/options/quantity.js';
import { alternatives, figure, quote } from '../../base/text.js';
import { type FamilyName, familyOf, type MarginalSpec } from './field.js';

export interface Moments {
  mean: number;
  sd: number;
}

/** `shape` is σ of a lognormal's logarithm, a gamma's k or a Pareto's α. If it is present, `sd` is ignored. */
export interface Distribution extends Moments {
  family: FamilyName;
  shape?: number;
}

type Parameter = 'mean' | 'sd' | 'shape' | 'min' | 'max';

const PARAMETERS: Record<FamilyName, Parameter[]> = {
  normal: ['mean', 'sd'],
  uniform: ['mean', 'sd', 'min', 'max'],
  lognormal: ['mean', 'sd', 'shape'],
  gamma: ['mean', 'sd', 'shape'],
  pareto: ['mean', 'sd', 'shape'],
};

/** The ranges within which the tabulated maps stay accurate. */
const SHAPES = { lognormal: [1e-4, 4], gamma: [1e-3, 1e8], pareto: [1.001, 1e4] };
const SD_OVER_MEAN = [1e-4, 30];
export const MAX_MOMENT = 1e100;

function isPositive(family: FamilyName): family is keyof typeof SHAPES {
  return family in SHAPES;
}

function readParameters(text: string, family: FamilyName): Partial<Record<Parameter, number>> {
  const given: Partial<Record<Parameter, number>> = {};
  for (const pair of text === family ? [] : text.slice(family.length + 1).split(',')) {
    const [key, ...rest] = pair.split('=');
    const name = PARAMETERS[family].find((known) => known === key.trim());
    const value = parseNumber(rest.join('='));
    if (!name || name in given || !(Math.abs(value) <= MAX_MOMENT)) {
      const known = alternatives(PARAMETERS[family].map((parameter) => `${parameter}=NUMBER`));
      throw invalidOption(`a ${family} \`marginal\` takes ${known}, each once, not ${quote(pair)}`);
    }
    given[name] = value;
  }
  return given;
}

/** The moments that a marginal fixes itself, and so does not take from the model's options. */
export function momentsSetBy(spec: MarginalSpec): (keyof Moments)[] {
  const family = typeof spec === 'string' && familyOf(spec);
  if (!family) return ['mean', 'sd'];
  const { mean, sd, shape, min, max } = readParameters(spec, family);
  const values = { mean: mean ?? min ?? max, sd: sd ?? shape ?? min ?? max };
  return (['mean', 'sd'] as const).filter((moment) => values[moment] !== undefined);
}

/** Whether all the values of a family are above 0, so that its mean must be too. */
export function needsPositiveMean(spec: MarginalSpec): boolean {
  const family = typeof spec === 'string' && familyOf(spec);
  return !!family && isPositive(family);
}

function checkRange(family: FamilyName, what: string, value: number, [min, max]: number[]): void {
  if (value >= min && value <= max) return;
  throw invalidOption(
    `a ${family} \`marginal\` needs ${what} from ${figure(min)} to ${figure(max)}, not ${figure(value)}`,
  );
}

/**
 * Returns the distribution, if `spec` names a family. Parameters that it leaves out come from the model's `moments`.
 */
export function readDistribution(spec: MarginalSpec, moments: Moments): Distribution | undefined {
  const family = typeof spec === 'string' && familyOf(spec);
  if (!family) return undefined;
  const given = readParameters(spec, family);
  const { mean = moments.mean, sd = moments.sd, shape, min = NaN, max = NaN } = given;
  const needs = (what: string): Error => invalidOption(`a ${family} \`marginal\` needs ${what}`);
  if ('min' in given || 'max' in given) {
    if (!(min < max) || Object.keys(given).length > 2) throw needs('a min below a max, or else a mean and an sd');
    return { family, mean: (min + max) / 2, sd: (max - min) / Math.sqrt(12) };
  }
  if (!(sd > 0)) throw needs(`an sd above 0, not ${figure(sd)}`);
  if (isPositive(family)) {
    if (!(mean > 0)) throw needs(`a mean above 0, not ${figure(mean)}`);
    if ('shape' in given && 'sd' in given) throw needs('an sd or a shape, not both');
    if (shape === undefined) checkRange(family, 'a ratio of sd to mean', sd / mean, SD_OVER_MEAN);
    else checkRange(family, 'a shape', shape, SHAPES[family]);
  }
  return { family, mean, sd, shape };
}
