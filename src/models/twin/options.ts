import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { choice, type Field, integer, real, seconds, toggle } from '../../base/options/fields.js';
import { sizeMix } from '../../trace/size-mix.js';
import { calibrateMeanField } from '../calibrate-field.js';
import { MAX_LAGS } from '../fgn/defaults.js';
import {
  checkHalvings,
  checkLagTable,
  checkMarginal,
  fittedFacts,
  halvingList,
  lagTable,
  marginalTable,
} from './fields.js';
import {
  checkClasses,
  checkFragments,
  checkLoad,
  checkMarks,
  classesTable,
  fragmentsTable,
  framesTable,
  loadTable,
  marksTable,
  MAX_SIZE,
  methodField,
} from './tables.js';
import { MAX_USERS } from './users.js';

/** The newest version of a twin's file. */
export const TWIN_VERSION = 2;

export const correlationField = choice('fGn, fGn cut off after `lags`, or the measured autocorrelation up to `lags`', [
  'fgn',
  'gnk',
  'ack',
]);

export function lagsField(help: string): ReturnType<typeof integer> {
  return integer(help, { min: 1, max: MAX_LAGS });
}

/** A field that only a file sets. */
function unflagged<Input, Output>({ info, ...schema }: Field<Input, Output>): v.GenericSchema<Input, Output> {
  return schema;
}

/** The fields that version 2 adds. */
const NEWER_FIELDS = {
  scale: v.optional(real('this many times as many independent users (default: 1)', { above: 0, max: 1e9 })),
  calibrate: calibrateMeanField,
  method: v.optional(unflagged(methodField)),
  /** A series in a unit of its own, such as Mbit/s: a value times `factor` is the amount of `unit` in its bin. */
  values: v.optional(v.strictObject({ heading: v.string(), factor: real('', { above: 0 }) })),
  load: v.optional(loadTable),
  classes: v.optional(classesTable),
  frames: v.optional(framesTable),
  fragments: v.optional(fragmentsTable),
  marks: v.optional(marksTable),
  headings: v.optional(v.strictObject({ time: v.optional(v.string()), size: v.optional(v.string()) })),
  sizeless: v.optional(unflagged(toggle(''))),
  /** How the trace was read. It has no part in the twin. */
  read: v.optional(v.string()),
};

export const twinSchema = v.strictObject({
  interval: v.optional(unflagged(seconds(''))),
  unit: v.optional(unflagged(choice('', ['packets', 'bytes', 'bits']))),
  correlation: v.optional(correlationField),
  hurst: v.optional(real('the Hurst parameter of fgn and gnk', { min: 0.01, max: 0.99 })),
  lags: v.optional(lagsField('the last lag at which gnk and ack have any correlation')),
  acf: v.optional(lagTable),
  marginal: v.optional(marginalTable),
  whole: v.optional(unflagged(toggle(''))),
  sizes: v.optional(
    sizeMix('packet sizes in bytes: imix, one size, or size:share,… by packets', { least: 0, most: MAX_SIZE }),
    1000,
  ),
  dispersion: v.optional(halvingList),
  ...NEWER_FIELDS,
  fitted: v.optional(fittedFacts),
});

export type TwinOptions = v.InferOutput<typeof twinSchema>;

const NEEDS = { fgn: ['hurst'], gnk: ['hurst', 'lags'], ack: ['acf', 'lags'] } as const;
const TABLE_OF_METHOD = { classes: 'classes', frames: 'frames', resample: 'fragments' } as const;

/** Whether a release that reads only version 1 would refuse these options. */
export function needsVersion2(options: TwinOptions): boolean {
  return options.unit === 'bits' || Object.keys(NEWER_FIELDS).some((name) => name in options);
}

/** Whether the method makes packets of its own, and not from the counts alone. */
export function placesPackets({ method = 'counts' }: TwinOptions): boolean {
  return method !== 'counts';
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

function checkMethod(options: TwinOptions): void {
  const { method = 'counts', load, classes, fragments, marks, scale = 1, unit = 'packets', sizes } = options;
  for (const [owner, table] of Object.entries(TABLE_OF_METHOD)) {
    if (options[table] && method !== owner)
      throw invalidOption(`"${table}" is for the "method" ${owner}, not ${method}`);
  }
  if (unit !== 'packets' && sizes.some(([size]) => size === 0)) {
    throw invalidOption(`\`sizes\` must be 1 or more for a twin of ${unit}`);
  }
  if (method !== 'counts') {
    const missing = ([TABLE_OF_METHOD[method], 'load', 'interval'] as const).find((name) => !options[name]);
    if (missing) throw invalidOption(`"${missing}" is missing, and the "method" ${method} needs it`);
    if (unit !== 'packets' || options.values)
      throw invalidOption(`the "method" ${method} counts packets: "unit" must be packets, with no "values"`);
  }
  if (options.calibrate && options.frames)
    throw invalidOption('`calibrate` sets the mean count, and that of frames is constant');
  if (load) checkLoad(load, placesPackets(options));
  if (classes) checkClasses(classes);
  if (fragments) checkFragments(fragments);
  if (fragments && scale > MAX_USERS)
    throw invalidOption(`\`scale\` must be at most ${MAX_USERS} for a twin that resamples`);
  if (marks && !classes && !fragments)
    throw invalidOption(`"marks" are for the "method" classes or resample, not ${method}`);
  if (marks) checkMarks(marks, (fragments?.offsets ?? marks.weights)?.length);
}

/** Throws if fields that are each valid do not go together. */
export function checkTwin(options: TwinOptions): void {
  const { marginal, correlation, acf, lags = 0, dispersion } = options;
  if (!marginal)
    throw invalidOption('a twin has a "marginal", and this has none: give the file that "selfsim fit" writes');
  if (!correlation) throw invalidOption('`correlation` is missing');
  const missing = NEEDS[correlation].find((name) => options[name] === undefined);
  if (missing) throw invalidOption(`\`${missing}\` is missing, and \`correlation\` ${correlation} needs it`);
  checkMarginal(marginal);
  if (acf) checkLagTable(acf);
  if (dispersion) checkHalvings(dispersion);
  if (dispersion && options.interval === undefined)
    throw invalidOption('"interval" is missing, and "dispersion" needs it');
  const measured = acf?.lags.at(-1) ?? 0;
  if (correlation === 'ack' && lags > measured) {
    throw invalidOption(`\`lags\` must be at most ${measured}, where "acf" ends, not ${lags}`);
  }
  checkMethod(options);
}
