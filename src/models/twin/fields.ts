// The tables of a model file of version 1. They have no flags, and an error names the very entry that is wrong.
import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import type { QuantileTable } from '../marginal/field.js';
import { MAX_MOMENT } from '../marginal/distribution.js';
import { field, integer, real } from '../../base/options/fields.js';
import { type Halving, MAX_CLUMPING, MAX_HALVINGS, MAX_TILT } from '../../trace/arrival-spec.js';

/** An autocorrelation that is linear between its points, from 1 at lag 0. */
export interface LagTable {
  lags: number[];
  values: number[];
}

export const marginalTable = v.strictObject({
  probabilities: v.array(real('', { min: 0, max: 1 })),
  quantiles: v.array(real('', { min: -MAX_MOMENT, max: MAX_MOMENT })),
});

export const lagTable = v.strictObject({
  lags: v.array(integer('', { min: 1 })),
  values: v.array(real('', { min: -1, max: 1 })),
});

const powerOfTwo = field<number, number>({ help: '', accepts: 'a power of two from 2 to 2^30' }, (value) =>
  typeof value === 'number' && value >= 2 && value === 2 ** (31 - Math.clz32(value)) && value <= 2 ** 30
    ? value
    : undefined,
);

export const halvingList = v.array(
  v.strictObject({
    tilt: real('', { min: -MAX_TILT, max: MAX_TILT }),
    from: powerOfTwo,
    clumping: v.array(real('', { min: -1, max: MAX_CLUMPING })),
  }),
);

const linkErrors = { rate: v.array(real('')), delay: v.array(real('')) };

/** The relative errors of twins on a link: of their median, and at their 5th and 95th percentiles. */
const scoreFacts = v.strictObject({
  ...linkErrors,
  low: v.strictObject(linkErrors),
  high: v.strictObject(linkErrors),
  twins: integer('', { min: 1 }),
  /** The packets of the trace that they were compared with. */
  packets: integer('', { min: 1 }),
});

/** What the fit saw. It has no part in the trace. */
export const fittedFacts = v.strictObject({
  bins: integer('', { min: 1 }),
  packets: v.optional(integer('', { min: 0 })),
  mean: real(''),
  sd: real('', { min: 0 }),
  skewness: real(''),
  hurst: real(''),
  lags: integer('', { min: 1 }),
  score: v.optional(scoreFacts),
  warnings: v.array(v.string()),
});

export function checkAscends(name: string, list: number[], strictly = false): void {
  const place = list.findIndex((value, index) => value < list[index - 1] || (strictly && value === list[index - 1]));
  if (place > 0) throw invalidOption(`\`${name}\` must ascend, but ${list[place]} follows ${list[place - 1]}`);
}

export function checkPaired(name: string, list: number[], otherName: string, other: number[]): void {
  if (list.length === other.length && list.length > 0) return;
  throw invalidOption(
    `\`${name}\` and \`${otherName}\` must have as many entries, one or more, not ${list.length} and ${other.length}`,
  );
}

export function checkMarginal({ probabilities, quantiles }: QuantileTable, name = 'marginal'): void {
  checkPaired(`${name}.probabilities`, probabilities, `${name}.quantiles`, quantiles);
  if (probabilities[0] !== 0 || probabilities.at(-1) !== 1) {
    throw invalidOption(`\`${name}.probabilities\` must run from 0 to 1`);
  }
  checkAscends(`${name}.probabilities`, probabilities);
  checkAscends(`${name}.quantiles`, quantiles);
}

export function checkLagTable({ lags, values }: LagTable): void {
  checkPaired('acf.lags', lags, 'acf.values', values);
  checkAscends('acf.lags', lags, true);
}

export function checkHalvings(halvings: Halving[]): void {
  if (halvings.length > MAX_HALVINGS) {
    throw invalidOption(`\`dispersion\` takes up to ${MAX_HALVINGS} halvings, not ${halvings.length}`);
  }
  const empty = halvings.findIndex(({ clumping }) => clumping.length === 0);
  if (empty >= 0) throw invalidOption(`\`dispersion.${empty}.clumping\` must have one entry or more`);
}
