// A model's flags, which every command that takes a model takes alike.
import type { Command } from 'commander';
import { invalidOption } from '../../src/base/errors.js';
import type { FieldInfo } from '../../src/base/options/fields.js';
import { filesNamedBy } from '../../src/models/digests.js';
import type { Model } from '../../src/models/model.js';
import { modelOfType, MODEL_VERSION } from '../../src/models/resolve.js';
import { MODELS } from '../../src/models/table.js';
import { refuseUnused } from '../../src/models/twin/options.js';
import type { TrafficOrModel } from '../open/inputs.js';
import { findModel } from '../open/open.js';
import { addFlags, INPUT_FLAGS, MODEL_FLAGS } from './flags.js';
import { checkPaths } from './output.js';
import { printWarnings } from './print.js';

/** Options that set one thing in different ways. In each row, one list of options excludes the other lists. */
const ALTERNATIVES: string[][][] = [
  [['rate'], ['load']],
  [['hurst'], ['shape'], ['onShape', 'offShape'], ['d'], ['acf']],
  [['hurst', 'meanSize', 'maxSize'], ['flowSizes']],
];

/** The model of a file with the user's flags over it. A flag also displaces the file's other way of saying the same. */
export function withModelFlags(saved: object, flags: Record<string, unknown>): Record<string, unknown> {
  const own = saved as Record<string, unknown>;
  // A twin's file has both `hurst` and `acf`, and its `correlation` chooses between them.
  if (own.type === 'twin') {
    // The plan finds an unused change by `fitted`, which a summary's model lacks.
    if (!own.fitted) refuseUnused({ ...saved, ...flags }, { hurst: 'hurst' in flags, lags: 'lags' in flags });
    return { ...saved, ...flags };
  }
  const isGiven = (names: string[]): boolean => names.some((name) => name in flags);
  const displaced = ALTERNATIVES.flatMap((ways) =>
    ways.some(isGiven) ? ways.filter((way) => !isGiven(way)).flat() : [],
  );
  // These belong to one family of gaps, and poisson's link belongs to its load.
  if ('gaps' in flags && flags.gaps !== (own.gaps ?? 'pareto')) displaced.push('hurst', 'shape', 'cv');
  if ('rate' in flags && own.type === 'poisson') displaced.push('link');
  // With flags it is a new model, and so has no stored trace that excuses a miss. Its own data, given again, changes nothing.
  const isChanged = Object.keys(flags).some((name) => !(name in Object(own.digests)));
  if (isChanged && own.version === MODEL_VERSION) displaced.push('version');
  const kept = (options: object): Record<string, unknown> =>
    Object.fromEntries(Object.entries(options).filter(([name]) => !displaced.includes(name)));
  return { ...kept(saved), ...(own.digests !== undefined && { digests: kept(Object(own.digests)) }), ...flags };
}

/** `link` becomes `modelLink`. */
function prefixed(name: string): string {
  return `model${name[0].toUpperCase()}${name.slice(1)}`;
}

/** A model's options that are flags. Every switch has both forms, since the models differ in their defaults. */
function flagsOfModel({ schema }: Model): [string, { info: FieldInfo }][] {
  const fields = schema.entries as Record<string, { info?: FieldInfo; wrapped?: { info?: FieldInfo } }>;
  return Object.entries(fields).flatMap(([name, field]) => {
    const info = field.info ?? field.wrapped?.info;
    return info ? [[name, { info: info.placeholder ? info : { ...info, opposite: info.help } }]] : [];
  });
}

function headingOf(command: Command, name: string): string | undefined {
  return command.options.find((flag) => flag.attributeName() === name)?.helpGroupHeading;
}

/** Adds the flags of all models. Call it last: where the command has a --link of its own, a model's is --model-link. */
export function addModelFlags(command: Command): Command {
  const fields = Object.values(MODELS).flatMap((model) => flagsOfModel(model as Model));
  const entries = Object.fromEntries(
    fields.map(([name, field]) => [headingOf(command, name) ? prefixed(name) : name, field]),
  );
  return addFlags(command, { entries } as unknown as Model['schema'], MODEL_FLAGS);
}

/**
 * The inputs that the words name, each model with its flags. Flags that a model takes are no longer the command's.
 * It also refuses an output that would replace one of the files.
 */
export async function inputsWithFlags(command: Command, words: string[]): Promise<TrafficOrModel[]> {
  const models = await Promise.all(words.map((word) => findModel(word)));
  const isGiven = (flag: string): boolean => command.getOptionValueSource(flag) === 'cli';
  const used = new Set<string>();
  const inputs = models.map((found, index) => {
    if (!found) return words[index];
    const model = modelOfType((found.spec as { type?: unknown }).type);
    const isName = found.files.length === 0;
    // An input flag such as --sizes is also a model's, unless it is meant for a trace or turns a series into packets.
    const takesInputFlags = model.kind !== 'series' && (isName || models.every(Boolean));
    const flags: Record<string, unknown> = {};
    for (const [name] of flagsOfModel(model)) {
      const heading = headingOf(command, name);
      const isShared = heading === MODEL_FLAGS || (heading === INPUT_FLAGS && takesInputFlags);
      const flag = [prefixed(name), ...(isShared ? [name] : [])].find(isGiven);
      if (flag) {
        used.add(flag);
        flags[name] = command.getOptionValue(flag);
      } else if (isName && isGiven(name) && heading !== INPUT_FLAGS) {
        printWarnings([`\`${name}\` belongs to ${command.name()}; that of ${found.name} is \`${prefixed(name)}\``]);
      }
    }
    const spec = withModelFlags(found.spec, flags);
    return { ...found, spec, files: [...found.files, ...filesNamedBy(spec)] };
  });
  for (const flag of used) command.setOptionValueWithSource(flag, undefined, 'default');
  const stray = Object.keys(command.opts()).find((flag) => isGiven(flag) && headingOf(command, flag) === MODEL_FLAGS);
  if (stray) throw invalidOption(`\`${stray}\` is for a model, and no input here takes it`);
  const files = inputs.flatMap((input) => (typeof input === 'string' ? [] : input.files));
  for (const file of [...files, ...words]) await checkPaths(file, command.opts());
  return inputs as TrafficOrModel[];
}
