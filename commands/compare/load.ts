// Reads the part of each trace that is compared, and settles how each model's traces are to be made.
import { type Part, type PartLimits, summaryOf } from '../../src/twin/scorecard/part.js';
import { invalidOption } from '../../src/base/errors.js';
import { readOptionsSchema, type InputSettings } from '../../src/formats/read-options.js';
import { type Compared, type Entry, entryOf, trafficIn } from './entry.js';
import { abortCheck } from './measure-model.js';
import { OTHER_ROWS_FACTOR } from './measure.js';
import { modelPart, type ModelRecipe, offeredPart, recipeFor } from './model-part.js';
import type { CompareSettings } from './options.js';
import { type ReadPart, readPart } from './read-part.js';

export type Loaded = { name: string; read: string } & (ReadPart | { recipe: ModelRecipe });

function inputSettings(settings: CompareSettings): InputSettings {
  const given = Object.entries(settings).filter(
    ([name, value]) => name in readOptionsSchema.entries && value !== undefined,
  );
  return { ...Object.fromEntries(given), signal: settings.signal };
}

function describeModel({ model, series, offered }: ModelRecipe): string {
  const packets = offered ? 'its packets, and on the links its offered traffic' : 'its packets';
  return `a model of type ${(model as { type: string }).type}: ${series ? 'its series' : packets}`;
}

async function loadReal(entry: Entry, settings: CompareSettings): Promise<Loaded & ReadPart> {
  const { name } = entry;
  const limits = { rows: settings.limit, seconds: settings.duration };
  if ('traffic' in entry)
    return { name, ...(await readPart('real', entry.traffic, inputSettings(settings), entry.options, limits)) };
  const recipe = recipeFor(name, entry.model, settings, limits);
  // The seed before the others', so that a model which is compared with itself meets none of its own traces.
  const seed = settings.seed - 1;
  const part = await modelPart(recipe, seed, abortCheck(settings.signal));
  const offered = await offeredPart(recipe, seed, abortCheck(settings.signal));
  return { name, part, offered, read: `${describeModel(recipe)}, of seed ${seed}`, warnings: entry.warnings ?? [] };
}

async function loadOther(entry: Entry, real: Part, settings: CompareSettings): Promise<Loaded> {
  const { name } = entry;
  const { seconds, rows } = summaryOf(real);
  const limits: PartLimits = { rows: OTHER_ROWS_FACTOR * settings.limit, seconds: settings.duration };
  if ('model' in entry) {
    const recipe = recipeFor(name, entry.model, settings, limits, real);
    return { name, recipe, read: describeModel(recipe), warnings: entry.warnings ?? [] };
  }
  // Where the real trace is cut, the others are cut too. A time limit, even an endless one, asks a series for its interval.
  const alike =
    seconds === undefined
      ? { rows: real.isCut ? rows : limits.rows }
      : { ...limits, seconds: real.isCut ? seconds : (limits.seconds ?? Infinity) };
  const found = await readPart('other', entry.traffic, inputSettings(settings), entry.options, alike);
  if (seconds === undefined && found.part.kind === 'packets') {
    throw invalidOption(`${name} holds packets, and the real series has no time scale: give its \`interval\``);
  }
  return { name, ...found };
}

/** An option that was left out for every file is a mistake. One that was left out for some is noted. */
function misfitNotes(traces: Loaded[]): string[] {
  const files = traces.filter((trace) => 'part' in trace);
  const takesInterval = traces.some((trace) => 'recipe' in trace && trace.recipe.series);
  return files.flatMap(({ name, misfit }) => {
    if (!misfit) return [];
    const fitsNone = (option: string): boolean =>
      !(option === 'interval' && takesInterval) && files.every((file) => file.misfit?.options.includes(option));
    if (misfit.options.some(fitsNone)) throw misfit.error;
    const options = misfit.options.map((option) => `\`${option}\``).join(' and ');
    return `${name}: read without ${options}, which ${misfit.options.length > 1 ? 'do' : 'does'} not fit it`;
  });
}

/** The `settings` that it returns have `bin` as a time if the real trace is packets. */
export async function loadTraces(
  realGiven: Compared,
  othersGiven: readonly Compared[],
  settings: CompareSettings,
): Promise<{ real: Loaded & ReadPart; others: Loaded[]; warnings: string[]; settings: CompareSettings }> {
  if (othersGiven.length === 0) throw invalidOption('there is nothing to compare the real trace with');
  if ([realGiven, ...othersGiven].filter((given) => trafficIn(given) === '-').length > 1) {
    throw invalidOption('standard input can be only one of the traces');
  }
  const real = await loadReal(await entryOf(realGiven, 'the real trace'), settings);
  if (real.part.kind === 'packets') {
    if (!(real.part.seconds > 0)) throw invalidOption(`${real.name}: its packets all have one time, so it has no rate`);
    // From here on a bin is a time, as it must be for the other traces.
    const { bin } = settings;
    if (bin && !bin.isTime)
      settings = { ...settings, bin: { amount: bin.amount / (real.slotsPerSecond ?? 1), isTime: true } };
  }
  const others: Loaded[] = [];
  for (const [index, given] of othersGiven.entries()) {
    others.push(await loadOther(await entryOf(given, `trace ${index + 1}`), real.part, settings));
  }
  const traces = [real, ...others];
  const warnings = [...traces.flatMap((trace) => ('warnings' in trace ? trace.warnings : [])), ...misfitNotes(traces)];
  return { real, others, warnings, settings };
}
