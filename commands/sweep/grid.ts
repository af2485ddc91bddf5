import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { real } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { figure, quote } from '../../src/base/text.js';
import { canonical } from './identity.js';
import type { Setting } from './results.js';

/** The rows are held in memory, and a spreadsheet has about this many. */
export const MAX_RUNS = 1e6;

const rangeSchema = v.strictObject({ from: real(''), to: real(''), step: real('', { above: 0 }) });

/** The values of one option: a list, or a range with both its ends. */
export type Values = readonly unknown[] | v.InferInput<typeof rangeSchema>;

export function settingOf(value: unknown): Setting {
  const plain = canonical(value) ?? null;
  return typeof plain === 'object' && plain !== null ? JSON.stringify(plain) : (plain as Setting);
}

function rangeOf(name: string, given: object): number[] {
  const nested = v.strictObject({ vary: v.strictObject({ [name]: rangeSchema }) });
  const { from, to, step } = parseOptions(nested, { vary: { [name]: given } }).vary[name];
  const length = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(length >= 1 && length <= MAX_RUNS)) {
    throw invalidOption(`\`vary.${name}\` must rise from "from" to "to" in at most ${figure(MAX_RUNS)} steps`);
  }
  // Rounded at the 15th digit of the larger end, 1.1 + 2 × 0.1 is 1.3, and −0.3 + 3 × 0.1 is 0.
  const decimals = 14 - Math.floor(Math.log10(Math.max(Math.abs(from), Math.abs(to), step)));
  return Array.from({ length }, (_, index) => +(from + index * step).toFixed(Math.min(Math.max(decimals, 0), 100)) + 0);
}

function valuesOf(name: string, given: unknown): unknown[] {
  if (typeof given !== 'object' || given === null) {
    throw invalidOption(
      `\`vary.${name}\` must be a list such as [0.6, 0.8] or a range such as { "from": 0.6, "to": 0.9, "step": 0.1 }, not ${quote(given)}`,
    );
  }
  const values: unknown[] = Array.isArray(given) ? given : rangeOf(name, given);
  if (values.length === 0) throw invalidOption(`\`vary.${name}\` must have a value or more`);
  const seen = new Set<Setting>();
  for (const setting of values.map(settingOf)) {
    if (seen.has(setting)) throw invalidOption(`\`vary.${name}\` has ${quote(setting)} twice`);
    seen.add(setting);
  }
  return values;
}

export function checkRunCount(runs: number): void {
  if (runs <= MAX_RUNS) return;
  throw invalidOption(
    `\`vary\` and \`replications\` make ${figure(runs)} runs, and a sweep may have ${figure(MAX_RUNS)}`,
  );
}

/** Every combination of the varied options. The first changes slowest. */
export function gridOf(vary: Record<string, unknown>, replications: number): Record<string, unknown>[] {
  const axes = Object.entries(vary).map(([name, given]) => ({ name, values: valuesOf(name, given) }));
  checkRunCount(axes.reduce((count, { values }) => count * values.length, replications));
  return axes.reduce<Record<string, unknown>[]>(
    (points, { name, values }) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
}
