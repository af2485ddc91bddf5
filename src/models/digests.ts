// A summary, a manifest and a trace's header record the model. Where the model holds measured data, they record a digest.
import { createHash } from 'node:crypto';
import { invalidOption } from '../base/errors.js';
import { familyOf } from './marginal/field.js';
import { isPointList } from './profile/fields.js';

type Options = Record<string, unknown>;

/** The SHA-256 of each option that was left out, by the option's name. */
export type Digests = Record<string, string>;

/** A longer list is taken for measured data, since nobody types one. */
const MAX_TYPED_ENTRIES = 32;
const READ_FROM_FILES = ['marginal', 'acf', 'profile', 'flowSizes'];
const TABLES_OF_RESAMPLE = ['fragments', 'load', 'marginal', 'acf', 'dispersion'];

export function digestOfOption(value: unknown): string {
  return createHash('sha256')
    .update(String(JSON.stringify(value)))
    .digest('hex');
}

function isMeasured(name: string, { fragments, [name]: value }: Options): boolean {
  if (value === undefined) return false;
  const isLong = Array.isArray(value) && value.length > MAX_TYPED_ENTRIES;
  if (name === 'marks') return !(value as { masked?: boolean }).masked;
  if (fragments && (TABLES_OF_RESAMPLE.includes(name) || (name === 'sizes' && isLong))) return true;
  // A `marginal` that is a list is a sample, however short.
  return name === 'marginal' ? Array.isArray(value) : isLong && READ_FROM_FILES.includes(name);
}

/** The options that name a file. Once the file is read in, nothing shows that their numbers were measured. */
export function optionsFromFiles(options: Options): string[] {
  return Object.keys(options).filter((name) => optionNamingFile({ [name]: options[name] }));
}

/** The model with `digests` in place of its measured data, and of the options in `alsoMeasured`. */
export function withDigests(model: Options, alsoMeasured: string[] = []): Options {
  const known = (model.digests ?? {}) as Digests;
  const names = Object.keys(model).filter(
    (name) => Object.hasOwn(known, name) || alsoMeasured.includes(name) || isMeasured(name, model),
  );
  if (names.length === 0) return model;
  return {
    ...Object.fromEntries(Object.entries(model).filter(([name]) => !names.includes(name))),
    digests: { ...known, ...Object.fromEntries(names.map((name) => [name, digestOfOption(model[name])])) },
  };
}

/** The options of which the model has only a digest. */
export function missingOptions(model: Options): string[] {
  return Object.keys(model.digests ?? {}).filter((name) => model[name] === undefined);
}

export function checkNoneMissing(model: Options): void {
  const [name] = missingOptions(model);
  if (name === undefined) return;
  const [what, remedy] =
    model.type === 'twin'
      ? ["the twin's measured data", "put the twin's model file, unchanged, beside the summary"]
      : [`the measured data of \`${name}\``, `give \`${name}\` again`];
  const inProgram = 'a program passes { ...model, ...summary.model }';
  throw invalidOption(`this model holds only a digest of ${what}: ${remedy}; ${inProgram}`);
}

/** `options` are a plan's, with any files read in. */
export function checkUnchanged(options: Options, digests: Digests = {}): void {
  const changed = Object.keys(digests).find((name) => digestOfOption(options[name]) !== digests[name]);
  if (changed === undefined) return;
  throw invalidOption(
    `\`${changed}\` is not the data whose digest the summary holds: give the original, or remove "digests" from the summary's model to make another trace`,
  );
}

/** The option of a model that names a file, if one does. A plan's `options` hold the file's numbers in its place. */
export function optionNamingFile({ marginal, acf, profile, flowSizes }: Record<string, unknown>): string | undefined {
  if (typeof marginal === 'string' && !familyOf(marginal)) return 'marginal';
  if (typeof profile === 'string' && !isPointList(profile)) return 'profile';
  if (typeof flowSizes === 'string') return 'flowSizes';
  return typeof acf === 'string' ? 'acf' : undefined;
}

export function filesNamedBy(model: Record<string, unknown>): string[] {
  return Object.entries(model).flatMap(([name, value]) => (optionNamingFile({ [name]: value }) ? String(value) : []));
}

/** Whether a model is given as the path of its file, and not by its name. */
export function isPath(model: unknown): model is string {
  return typeof model === 'string' && /[./]/.test(model);
}
