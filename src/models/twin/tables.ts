// The tables of a twin's file, which docs/twins.md describes. They have no flags, and an error names the wrong entry.
import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { integer, real, choice } from '../../base/options/fields.js';
import { MAX_HALVINGS } from '../../trace/arrival-spec.js';
import { MAX_MOMENT } from '../marginal/distribution.js';
import { MAX_BANDS, MAX_CLASSES, MIX_PARTS, MAX_ROWS_IN_GROUP, STRATA } from './split-tables.js';

export const marginalTable = v.strictObject({
  probabilities: v.array(real('', { min: 0, max: 1 })),
  quantiles: v.array(real('', { min: -MAX_MOMENT, max: MAX_MOMENT })),
});

/** An autocorrelation that is linear between its points, from 1 at lag 0. */
export const lagTable = v.strictObject({
  lags: v.array(integer('', { min: 1 })),
  values: v.array(real('', { min: -1, max: 1 })),
});

const linkErrors = { rate: v.array(real('')), delay: v.array(real('')) };

/** The relative errors of twins on a link: of their median, and at their 5th and 95th percentiles. */
const scoreFacts = v.strictObject({
  ...linkErrors,
  low: v.strictObject(linkErrors),
  high: v.strictObject(linkErrors),
  twins: integer('', { min: 1 }),
  /** The packets of the trace that they were compared with. */
  packets: integer('', { min: 1 }),
  flows: v.optional(
    v.strictObject({ errors: v.record(v.string(), real('')), distances: v.record(v.string(), real('')) }),
  ),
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

export const MAX_SIZE = 2 ** 32 - 1;
const amount = real('', { min: 0, max: MAX_MOMENT });
const classWeight = real('', { min: 1e-3, max: 1e12 });

/** Band k of a spectrum ends at `frequencies[k]` cycles a bin, and has the density `power[k]`. */
const spectrumTable = v.strictObject({
  frequencies: v.array(real('', { above: 0, max: 0.5 })),
  power: v.array(real('', { above: 0, max: MAX_MOMENT })),
});

export const loadTable = v.strictObject({
  marginal: marginalTable,
  /** The measured correlation is one of these two. */
  spectrum: v.optional(spectrumTable),
  acf: v.optional(lagTable),
  cycle: v.optional(
    v.strictObject({
      period: real('', { min: 2, max: 2 ** 40 }),
      exponent: real('', { min: 0, max: 1 }),
      /** The largest load of the trace. */
      ceiling: real('', { min: -MAX_MOMENT, max: MAX_MOMENT }),
      /** The bin at which each level of the profile begins, if they are not evenly spaced. */
      starts: v.optional(v.array(real('', { min: 0 }))),
      profile: v.array(real('', { min: -MAX_MOMENT, max: MAX_MOMENT })),
    }),
  ),
});

const splitTable = v.strictObject({
  weights: v.array(real('', { min: -1e6, max: 1e6 })),
  largest: v.strictObject({ cell: integer('', { min: 1, max: 2 ** 30 }), half: integer('', { min: 1, max: 2 ** 30 }) }),
  rows: v.array(v.array(real('', { min: -1000, max: 2 ** 30 }))),
});

export const classesTable = v.strictObject({
  ticks: v.optional(integer('', { min: 1, max: 2 ** MAX_HALVINGS })),
  /** The link on which the trace was measured: the bytes that it carries in a bin, and which bit of a packet has the time. */
  wire: v.optional(
    v.strictObject({ bytes: real('', { above: 0, max: MAX_MOMENT }), stamp: choice('', ['start', 'end']) }),
  ),
  list: v.array(
    v.strictObject({
      weight: classWeight,
      from: real('', { min: 0, below: 1 }),
      to: real('', { above: 0, max: 1 }),
      /** The largest load that the class takes in a bin. */
      most: v.optional(amount),
      share: v.optional(v.strictObject({ spectrum: spectrumTable, rows: v.array(v.array(amount)) })),
    }),
  ),
  /** Where sizes move within their class as the load does: from each load on, a weight and a mix for each class. */
  bands: v.optional(
    v.array(
      v.strictObject({
        from: amount,
        weights: v.array(classWeight),
        mixes: v.array(v.array(real('', { above: 0, max: 1e6 }))),
      }),
    ),
  ),
  splits: v.array(v.array(splitTable)),
});

export const framesTable = v.strictObject({
  /** The frames in a bin. */
  rate: real('', { min: 1e-9, max: 2 ** 25 }),
  jitter: real('', { min: 0, max: 0.5 }),
  meanSize: amount,
});

export const fragmentsTable = v.strictObject({
  meanSize: amount,
  loads: v.array(amount),
  counts: v.array(integer('', { min: 0 })),
  offsets: v.array(real('', { min: 0, below: 1 })),
  sizes: v.optional(v.array(integer('', { min: 0, max: MAX_SIZE }))),
});

export const marksTable = v.strictObject({
  /** Set if the labels are pseudonyms and the numbers are rounded. Only then may a trace's header hold the table. */
  masked: v.optional(v.boolean()),
  weights: v.optional(v.array(real('', { above: 0, below: 1e15 }))),
  columns: v.array(
    v.strictObject({
      name: v.string(),
      /** A column of text has them, and its values are their indices. */
      labels: v.optional(v.array(v.string())),
      values: v.array(v.nullable(real(''))),
    }),
  ),
});

export const METHODS = ['counts', 'classes', 'frames', 'resample'] as const;

export type LagTable = v.InferOutput<typeof lagTable>;
export type Spectrum = v.InferOutput<typeof spectrumTable>;
export type LoadTable = v.InferOutput<typeof loadTable>;
export type CycleTable = NonNullable<LoadTable['cycle']>;
export type ClassesTable = v.InferOutput<typeof classesTable>;
export type FramesTable = v.InferOutput<typeof framesTable>;
export type FragmentsTable = v.InferOutput<typeof fragmentsTable>;
export type MarksTable = v.InferOutput<typeof marksTable>;
export type Method = (typeof METHODS)[number];

export function demand(holds: boolean, name: string, rule: string): void {
  if (!holds) throw invalidOption(`\`${name}\` must ${rule}`);
}

function checkAscends(name: string, list: number[], strictly = false): void {
  const place = list.findIndex((value, index) => value < list[index - 1] || (strictly && value === list[index - 1]));
  if (place > 0) throw invalidOption(`\`${name}\` must ascend, but ${list[place]} follows ${list[place - 1]}`);
}

function checkPaired(name: string, list: number[], otherName: string, other: number[]): void {
  if (list.length === other.length && list.length > 0) return;
  throw invalidOption(
    `\`${name}\` and \`${otherName}\` must have as many entries, one or more, not ${list.length} and ${other.length}`,
  );
}

function checkSpectrum(name: string, { frequencies, power }: Spectrum): void {
  checkPaired(`${name}.frequencies`, frequencies, `${name}.power`, power);
  checkAscends(`${name}.frequencies`, frequencies, true);
}

/** `prefix` is the path of these fields in the file. */
export function checkLoad({ marginal, spectrum, acf, cycle }: LoadTable, prefix: string): void {
  const { probabilities, quantiles } = marginal;
  checkPaired(`${prefix}marginal.probabilities`, probabilities, `${prefix}marginal.quantiles`, quantiles);
  demand(probabilities[0] === 0 && probabilities.at(-1) === 1, `${prefix}marginal.probabilities`, 'run from 0 to 1');
  checkAscends(`${prefix}marginal.probabilities`, probabilities);
  checkAscends(`${prefix}marginal.quantiles`, quantiles);
  demand(!(spectrum && acf), 'load', 'have a "spectrum" or an "acf", and not both');
  if (spectrum) checkSpectrum('load.spectrum', spectrum);
  if (acf) checkPaired(`${prefix}acf.lags`, acf.lags, `${prefix}acf.values`, acf.values);
  if (acf) checkAscends(`${prefix}acf.lags`, acf.lags, true);
  if (!cycle) return;
  const { profile, exponent, starts } = cycle;
  demand(profile.length > 0, 'load.cycle.profile', 'have one entry or more');
  demand(exponent === 0 || profile.every((level) => level >= 0), 'load.cycle.profile', 'not be negative');
  if (!starts) return;
  demand(
    starts.length === profile.length && starts[0] === 0,
    'load.cycle.starts',
    'begin with 0, and match the profile',
  );
  checkAscends('load.cycle.starts', starts, true);
}

/** Each row has `keys` numbers, the first of which ascends, and then a value for each stratum. */
function checkRows(name: string, rows: number[][], keys: number, bound: number): void {
  demand(rows.length > 0, name, 'have one row or more');
  rows.forEach((row, index) => {
    demand(row.length === keys + STRATA.length, `${name}.${index}`, `have ${keys + STRATA.length} entries`);
    demand(
      row.slice(keys).every((value) => value <= bound),
      `${name}.${index}`,
      `have no share above ${bound}`,
    );
    demand(index === 0 || row[0] >= rows[index - 1][0], name, 'ascend in their first entries');
    const isTooMany = row[0] === rows[index - MAX_ROWS_IN_GROUP]?.[0];
    demand(!isTooMany, name, `have at most ${MAX_ROWS_IN_GROUP} rows with one first entry`);
  });
}

export function checkClasses({ list, bands = [], splits, ticks }: ClassesTable): void {
  demand(list.length > 0 && list.length <= MAX_CLASSES, 'classes.list', `have 1 to ${MAX_CLASSES} entries`);
  list.forEach(({ from, to, share }, index) => {
    const name = `classes.list.${index}`;
    demand(to - from >= 1e-9, `${name}.to`, 'be above its "from"');
    demand((share === undefined) === (index === 0), `${name}.share`, 'be given for every class but the first');
    if (!share) return;
    checkSpectrum(`${name}.share.spectrum`, share.spectrum);
    checkRows(`${name}.share.rows`, share.rows, 1, 1);
  });
  demand(bands.length <= MAX_BANDS, 'classes.bands', `have at most ${MAX_BANDS} entries`);
  checkAscends(
    'classes.bands',
    bands.map(({ from }) => from),
  );
  bands.forEach(({ weights, mixes }, index) => {
    const fits =
      weights.length === list.length && mixes.length === list.length && mixes.every((mix) => mix.length === MIX_PARTS);
    demand(fits, `classes.bands.${index}`, `have a weight, and a mix of ${MIX_PARTS} entries, for each class`);
  });
  const deepest = ticks ? 32 - Math.clz32(ticks - 1) : MAX_HALVINGS;
  demand(splits.length <= deepest, 'classes.splits', `have at most ${deepest} levels`);
  splits.forEach((tables, level) => {
    const fits = tables.length === splits[0].length && [1, list.length].includes(tables.length);
    demand(fits, `classes.splits.${level}`, 'have a table for each class, or at every level just one');
    tables.forEach(({ weights, largest, rows }, index) => {
      const name = `classes.splits.${level}.${index}`;
      demand(weights.length === 4, `${name}.weights`, 'have 4 entries');
      const isHalf = largest.half <= largest.cell && 2 * largest.half >= largest.cell;
      demand(isHalf, `${name}.largest.half`, 'be from a half to all of "cell"');
      checkRows(`${name}.rows`, rows, 2, 1000);
    });
  });
}

export function checkFragments({ loads, counts, offsets, sizes }: FragmentsTable): void {
  checkPaired('fragments.loads', loads, 'fragments.counts', counts);
  checkAscends('fragments.loads', loads);
  if (sizes) checkPaired('fragments.offsets', offsets, 'fragments.sizes', sizes);
  let first = 0;
  for (const count of counts) {
    checkAscends('fragments.offsets', offsets.slice(first, first + count));
    first += count;
  }
  demand(first === offsets.length, 'fragments.counts', 'add up to the length of "fragments.offsets"');
}

/** `rows` is the number of values that each column must have. */
export function checkMarks({ columns }: MarksTable, rows = 0): void {
  demand(new Set(columns.map(({ name }) => name)).size === columns.length, 'marks.columns', 'have different names');
  demand(rows > 0, 'marks.weights', 'have one entry or more');
  columns.forEach(({ labels, values }, index) => {
    const name = `marks.columns.${index}.values`;
    demand(values.length === rows, name, `have ${rows} entries`);
    demand(!labels || values.every((value) => value !== null && value in labels), name, 'be indices of "labels"');
  });
}
