import * as v from 'valibot';
import { type Field, field, toggle } from '../../base/options/fields.js';

export const FAMILY_NAMES = ['normal', 'uniform', 'lognormal', 'gamma', 'pareto'] as const;

export type FamilyName = (typeof FAMILY_NAMES)[number];

/** A quantile function that is linear between its points. Both lists ascend, and the probabilities run from 0 to 1. */
export interface QuantileTable {
  probabilities: number[];
  quantiles: number[];
}

/** A family such as "gamma" or "gamma:mean=3,shape=2", the name of a file of values, the values, or a table. */
export type MarginalSpec = string | number[] | QuantileTable;

/** Returns an array or typed array as a plain array, or undefined unless it holds only finite numbers, at least one. */
export function finiteNumbers(value: unknown): number[] | undefined {
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) return undefined;
  const list = Array.from(value as ArrayLike<number>);
  return list.length > 0 && list.every(Number.isFinite) ? list : undefined;
}

function ascends(list: number[]): boolean {
  return list.every((value, index) => index === 0 || value >= list[index - 1]);
}

function readTable(value: unknown): QuantileTable | undefined {
  if (typeof value !== 'object' || value === null || Object.keys(value).length !== 2) return undefined;
  const table = value as QuantileTable;
  const [probabilities, quantiles] = [finiteNumbers(table.probabilities), finiteNumbers(table.quantiles)];
  if (!probabilities || !quantiles || probabilities.length !== quantiles.length) return undefined;
  const isWhole = probabilities[0] === 0 && probabilities.at(-1) === 1;
  return isWhole && ascends(probabilities) && ascends(quantiles) ? { probabilities, quantiles } : undefined;
}

/** Returns the family that the text names. Any other text is a file name. */
export function familyOf(text: string): FamilyName | undefined {
  return FAMILY_NAMES.find((name) => text === name || text.startsWith(`${name}:`));
}

export function marginalField(): Field<
  string | ArrayLike<number> | Record<keyof QuantileTable, ArrayLike<number>>,
  MarginalSpec
> {
  const choices = `${FAMILY_NAMES.join(', ')}, one with parameters such as gamma:mean=3,shape=2, or a file of values`;
  const accepts = `${choices}; or a list of finite numbers, or ascending { probabilities (0 to 1), quantiles }`;
  return field({ help: `distribution of the values: ${choices}`, accepts, placeholder: 'name|file' }, (value) =>
    typeof value === 'string' ? value || undefined : (finiteNumbers(value) ?? readTable(value)),
  );
}

/** The option of a series model that `calibrateMean` serves. It has no default, so summaries list it only when it is on. */
export const calibrateMeanField = v.optional(toggle("bring this trace's own mean within 0.1% of the model's"));

/** Plans leave it out of their `options`: a summary's model states its version, which implies it. */
export const approximateField = v.optional(
  toggle('accept a correlation or a mean that misses the one asked for, instead of stopping'),
);
