import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { field, choice, type Field, integer, real, seconds, toggle } from '../../base/options/fields.js';
import { instantOfDate } from '../../formats/columns/dates.js';
import { MAX_CLUMPING, MAX_HALVINGS, MAX_TILT } from '../../trace/arrival-spec.js';
import { sizeMix } from '../../trace/size-mix.js';
import { wordsSchema } from '../../trace/words.js';
import { MAX_LAGS } from '../fgn/options.js';
import { calibrateMeanField } from '../marginal/field.js';
import { checkFlows, flowsTable } from './flow-kinds.js';
import { momentsOfTable } from './marginal.js';
import {
  checkClasses,
  checkFragments,
  checkLoad,
  checkMarks,
  classesTable,
  demand,
  fittedFacts,
  fragmentsTable,
  framesTable,
  lagTable,
  loadTable,
  marginalTable,
  marksTable,
  MAX_SIZE,
  METHODS,
} from './tables.js';

/** The version of the files that `fit` writes. An older file is brought into their form by `upgraded`. */
export const TWIN_VERSION = 3;
/** Beyond this many users, each stands for several. */
export const MAX_USERS = 1024;
/** A fitted marginal has the trace's mean to well within this many standard deviations. */
const EDITED_MARGINAL = 0.05;

export const correlationField = choice('fGn, fGn cut off after `lags`, or the measured autocorrelation up to `lags`', [
  'fgn',
  'gnk',
  'ack',
]);

export function lagsField(help: string): ReturnType<typeof integer> {
  return integer(help, { min: 1, max: MAX_LAGS });
}

/** Undefined for anything but a date after 1970 that begins with its year. With no zone it is in UTC. */
export function secondsSince1970(date: unknown): number | undefined {
  const [whole, fraction] = (typeof date === 'string' && /^\d{4}-/.test(date) && instantOfDate(date)) || [0, 0];
  return whole > 0 ? whole + fraction : undefined;
}

const firstDateField = field<string, string>(
  {
    help: "the date at which `withTime` begins (default: a dated source's weekday and time, in the first week of 2001)",
    accepts: 'a date after 1970, such as 2025-03-31 or 2025-03-31T09:00',
    placeholder: 'date',
  },
  (value) => (secondsSince1970(value) ? String(value) : undefined),
);

/** A field that only a file sets. */
function unflagged<Input, Output>({ info, ...schema }: Field<Input, Output>): v.GenericSchema<Input, Output> {
  return schema;
}

const powerOfTwo = field<number, number>({ help: '', accepts: 'a power of two from 2 to 2^30' }, (value) =>
  typeof value === 'number' && value >= 2 && value === 2 ** (31 - Math.clz32(value)) && value <= 2 ** 30
    ? value
    : undefined,
);

const halvingList = v.array(
  v.strictObject({
    tilt: real('', { min: -MAX_TILT, max: MAX_TILT }),
    from: powerOfTwo,
    clumping: v.array(real('', { min: -1, max: MAX_CLUMPING })),
  }),
);

const SINCE_VERSION_2 = {
  scale: v.optional(real('this many times as many independent users (default: 1)', { above: 0, max: 1e9 })),
  calibrate: calibrateMeanField,
  method: v.optional(unflagged(choice('', METHODS))),
  /** A series in a unit of its own, such as Mbit/s: a value times `factor` is the amount of `unit` in its bin. */
  values: v.optional(v.strictObject({ heading: v.string(), factor: real('', { above: 0 }) })),
  load: v.optional(loadTable),
  classes: v.optional(classesTable),
  frames: v.optional(framesTable),
  fragments: v.optional(fragmentsTable),
  marks: v.optional(marksTable),
  headings: v.optional(v.strictObject({ time: v.optional(v.string()), size: v.optional(v.string()) })),
  words: v.optional(wordsSchema),
  sizeless: v.optional(unflagged(toggle(''))),
  /** Only in version 2: how the trace was read. It has no part in the twin. */
  read: v.optional(v.string()),
};

export const twinSchema = v.strictObject({
  interval: v.optional(unflagged(seconds(''))),
  unit: v.optional(unflagged(choice('', ['packets', 'bytes', 'bits']))),
  correlation: v.optional(correlationField),
  hurst: v.optional(real('the Hurst parameter of fgn and gnk', { min: 0.01, max: 0.99 })),
  lags: v.optional(lagsField('the last lag at which gnk and ack have any correlation')),
  // `acf`, `marginal` and `dispersion` describe the counts, only in versions 1 and 2. A trace's header holds the fields in
  // this order, so a stored summary gives the same bytes only while it stays.
  acf: v.optional(lagTable),
  marginal: v.optional(marginalTable),
  whole: v.optional(unflagged(toggle(''))),
  sizes: v.optional(
    sizeMix('packet sizes in bytes: imix, one size, or size:share,… by packets', { least: 0, most: MAX_SIZE }),
    1000,
  ),
  dispersion: v.optional(halvingList),
  ...SINCE_VERSION_2,
  /** The mean and variance of the count in a bin, where they are not those of the load's marginal. */
  perBin: v.optional(v.strictObject({ mean: real(''), variance: real('', { min: 0 }) })),
  flows: v.optional(flowsTable),
  firstDate: v.optional(firstDateField),
  fitted: v.optional(fittedFacts),
});

export type TwinOptions = v.InferOutput<typeof twinSchema>;

/** A twin as the program holds it, whatever the version of its file. */
export type Twin = Omit<TwinOptions, 'acf' | 'marginal'> & Required<Pick<TwinOptions, 'load'>>;

const NEEDS = { fgn: ['hurst'], gnk: ['hurst', 'lags'], ack: ['lags'] } as const;
const TABLE_OF_METHOD = { classes: 'classes', frames: 'frames', resample: 'fragments' } as const;

/** In version 1 the counts are the load. Version 2 describes them beside its load, and only their moments count. */
export function upgraded({ marginal, acf, ...twin }: TwinOptions): Twin {
  if (!marginal) return twin as Twin;
  return { ...twin, load: twin.load ?? { marginal, acf }, perBin: momentsOfTable(marginal) };
}

/** The oldest version that has all these fields. A summary states it, unless it is 1. */
export function versionNeeded(options: TwinOptions): number | undefined {
  if (!options.marginal) return TWIN_VERSION;
  return options.unit === 'bits' || Object.keys(SINCE_VERSION_2).some((name) => name in options) ? 2 : undefined;
}

/** The mean and variance of one user's count in a bin. */
export function countMoments({ perBin, load }: Twin): { mean: number; variance: number } {
  return perBin ?? momentsOfTable(load.marginal);
}

/** Whether the twin makes packets of its own, and not from its counts alone. */
export function placesPackets({ classes, frames, fragments }: TwinOptions): boolean {
  return Boolean(classes ?? frames ?? fragments);
}

/** Throws if `hurst` or `lags` was changed, and the twin's correlation does not use it. */
export function refuseUnused(
  { correlation }: Pick<TwinOptions, 'correlation'>,
  changed: Record<'hurst' | 'lags', boolean>,
): void {
  if (correlation === 'ack' && changed.hurst)
    throw invalidOption('`hurst` has no effect on the measured autocorrelation: add `correlation` fgn or gnk');
  if (correlation === 'fgn' && changed.lags)
    throw invalidOption('`lags` has no effect on fGn: add `correlation` gnk or ack');
}

/** A file has the options of every correlation and method, so a change to one of them may be in vain. */
export function checkChanges(options: TwinOptions): void {
  const { hurst, lags, load, marginal, fitted } = options;
  if (!fitted) return;
  const edit = load && marginal ? Math.abs(momentsOfTable(marginal).mean - fitted.mean) : 0;
  if (edit > EDITED_MARGINAL * fitted.sd + 1e-5 * Math.abs(fitted.mean)) {
    throw invalidOption('"marginal" has no effect on a twin that has a "load": give `scale`, or edit "load.marginal"');
  }
  refuseUnused(options, {
    hurst: (hurst ?? fitted.hurst) !== fitted.hurst,
    lags: (lags ?? fitted.lags) !== fitted.lags,
  });
}

function checkCorrelation(options: TwinOptions): void {
  const { correlation, lags = 0 } = options;
  if (!correlation) throw invalidOption('`correlation` is missing');
  const missing = NEEDS[correlation].find((name) => options[name] === undefined);
  if (missing) throw invalidOption(`\`${missing}\` is missing, and \`correlation\` ${correlation} needs it`);
  const { spectrum, acf } = upgraded(options).load;
  if (correlation !== 'ack' || spectrum) return;
  const name = options.load ? 'load.acf' : 'acf';
  if (!acf) throw invalidOption(`\`${name}\` is missing, and \`correlation\` ack needs it`);
  const last = acf.lags[acf.lags.length - 1];
  demand(lags <= last, 'lags', `be at most ${last}, where "${name}" ends, not ${lags}`);
}

function checkMethod(options: TwinOptions): void {
  const { method = 'counts', load, classes, fragments, marks, scale = 1, unit = 'packets', sizes } = options;
  for (const [owner, table] of Object.entries(TABLE_OF_METHOD)) {
    // The packets of `counts` are one class.
    const isOwn = method === owner || (method === 'counts' && table === 'classes' && classes?.list.length === 1);
    if (options[table] && !isOwn) throw invalidOption(`"${table}" is for the "method" ${owner}, not ${method}`);
  }
  demand(unit === 'packets' || sizes.every(([size]) => size > 0), 'sizes', `be 1 or more for a twin of ${unit}`);
  if (method !== 'counts' || classes) {
    const table = method === 'counts' ? 'classes' : TABLE_OF_METHOD[method];
    const missing = ([table, 'load', 'interval'] as const).find((name) => !options[name]);
    if (missing) throw invalidOption(`"${missing}" is missing, and the "method" ${method} needs it`);
    if (unit !== 'packets' || options.values)
      throw invalidOption(`the "method" ${method} counts packets: "unit" must be packets, with no "values"`);
    demand(Number(load?.marginal.quantiles[0]) >= 0, 'load.marginal.quantiles', 'not be negative');
  }
  if (options.calibrate && options.frames)
    throw invalidOption('`calibrate` sets the mean count, and that of frames is constant');
  if (classes) checkClasses(classes);
  if (fragments) checkFragments(fragments);
  if (options.flows && (marks || !placesPackets(options)))
    throw invalidOption('"flows" are for a twin of packets that has no "marks"');
  if (options.flows) checkFlows(options.flows);
  demand(!fragments || scale <= MAX_USERS, 'scale', `be at most ${MAX_USERS} for a twin that resamples`);
  if (marks && !classes && !fragments)
    throw invalidOption(`"marks" are for the "method" classes or resample, not ${method}`);
  if (marks) checkMarks(marks, (fragments?.offsets ?? marks.weights)?.length);
}

/** Throws if fields that are each valid do not go together. */
export function checkTwin(options: TwinOptions): void {
  const { load, marginal, acf, dispersion, interval } = options;
  if (!load && !marginal) {
    throw invalidOption('a twin has a "load", and this has none: give the file that "selfsim fit" writes');
  }
  if (load) checkLoad(load, 'load.');
  if (marginal) checkLoad({ marginal, acf }, '');
  checkCorrelation(options);
  checkMethod(options);
  if (!dispersion) return;
  if (interval === undefined) throw invalidOption('"interval" is missing, and "dispersion" needs it');
  if (dispersion.length > MAX_HALVINGS)
    throw invalidOption(`\`dispersion\` takes up to ${MAX_HALVINGS} halvings, not ${dispersion.length}`);
  dispersion.forEach(({ clumping }, level) =>
    demand(clumping.length > 0, `dispersion.${level}.clumping`, 'have one entry or more'),
  );
}
