// What sizing a link and sizing servers share: the many runs of a model.
import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { note, type Note } from '../../src/base/notes.js';
import { runSchema } from '../../src/base/options/call-options.js';
import { integer, toggle } from '../../src/base/options/fields.js';
import { describeWorst, isPoor } from '../../src/twin/fit/score.js';
import type { TwinModel } from '../../src/twin/fit/twin-file.js';
import type { ModelRun, Opened, OpenModel, OpenSettings } from '../open/inputs.js';
import { checkRunFits, refuseUnusedOptions, type TwinFields } from '../open/model.js';

/** By default the runs of a model come to about this many packets, within these counts. */
const PACKET_BUDGET = 4e7;
const MIN_REPLICATIONS = 20;
const MAX_REPLICATIONS = 100;
/** The runs in progress hold no more packets than this between them, at 16 bytes each. */
const MAX_HELD_PACKETS = 2 ** 27;

const SCORED_TWINS = 21;
/** The share of the runs that lies on either side of the range. */
const TAIL = 0.05;
const MIN_RUNS_FOR_RANGE = 1 / TAIL - 1;

export const replicationSchema = v.strictObject({
  replications: v.optional(
    integer(`runs of a model (default: ${MAX_REPLICATIONS}, or down to ${MIN_REPLICATIONS} long ones)`, {
      min: 1,
      max: 10_000,
    }),
  ),
  acceptPoor: v.optional(toggle('use a twin whose score says that it does not need what its trace does')),
  ...runSchema.entries,
});

export type RunSettings = v.InferOutput<typeof replicationSchema> & {
  seed: string;
  signal?: AbortSignal;
  onProgress?(progress: { done: number; replications: number }): void;
};

/** Refuses the options that the input has no use for, and a model whose runs would be too long. */
export async function checkInput(input: Opened, settings: OpenSettings, runs: RunSettings): Promise<void> {
  refuseUnusedOptions([input], settings);
  if (input.run) {
    await checkRunFits({ ...input.run, inMemory: true }, runs.signal);
  } else if (runs.replications)
    throw invalidOption('`replications` is for a model: "selfsim fit" makes one of a trace');
}

/** The arguments of `callEach` for the runs after the first, which had `packets` and so decides how many follow. */
export function laterRuns<Task>(
  task: Task,
  packets: number,
  settings: RunSettings,
): [tasks: (Task & { seed: string })[], threads: RunSettings, onDone: () => void] {
  const affordable = Math.max(MIN_REPLICATIONS, Math.min(MAX_REPLICATIONS, Math.floor(PACKET_BUDGET / packets)));
  const { seed, onProgress, replications = affordable, workers = availableWorkers() } = settings;
  let done = 1;
  return [
    Array.from({ length: replications - 1 }, (_, index) => ({ ...task, seed: `${seed}-${index + 2}` })),
    { ...settings, workers: Math.min(workers, Math.ceil(MAX_HELD_PACKETS / packets)) },
    () => onProgress?.({ done: ++done, replications }),
  ];
}

/** A fitted twin with its trace's own users and length. */
export function unscaled({ spec, inMemory }: ModelRun): ModelRun {
  const { interval, fitted } = spec as TwinModel;
  return { spec: { ...spec, scale: 1 }, duration: Number(interval) * Number(fitted.bins), inMemory };
}

/** Settings for the runs that score a twin. Their seeds are fixed, as those of `fit` are, so that no seed buys a pass. */
export function forScoring(settings: RunSettings): RunSettings {
  return { ...settings, seed: 'score', replications: 1 + SCORED_TWINS, onProgress: undefined };
}

/** Refuses a twin that, by the score of its fit, does not need the rates that its trace does, unless it `holdsUp` otherwise. */
export async function checkRatesScore({ run, isFitted }: OpenModel, holdsUp?: () => Promise<boolean>): Promise<void> {
  const score = { rate: (run.spec as TwinFields).fitted?.score?.rate ?? [0], delay: [] };
  if (!isPoor(score) || (await holdsUp?.())) return;
  const problem = `${isFitted ? 'the twin that more users need' : 'this twin'} is a poor fit: beside its trace it ${describeWorst(score, (run.spec as Partial<TwinModel>).words)}`;
  const remedy = 'Use the trace itself, with `growth`, or a better twin, as "selfsim fit" advises';
  throw invalidInput(`${problem}. ${remedy}; \`acceptPoor\` takes this one all the same`);
}

/** The median is always one of the items: of an even number, the upper middle one. */
export function ranked<Item>(
  items: readonly Item[],
  valueOf: (item: Item) => number,
): { median: Item; range: [number, number] } {
  const sorted = items.toSorted((a, b) => valueOf(a) - valueOf(b) || 0);
  // The kth least of n runs leaves k/(n + 1) of all possible runs below it, on average.
  const outside = Math.max(0, Math.round(TAIL * (items.length + 1)) - 1);
  return {
    median: sorted[items.length >> 1],
    range: [valueOf(sorted[outside]), valueOf(sorted[items.length - 1 - outside])],
  };
}

/** What is said of only a few runs is not about the model. Of each common kind, the first run's words are kept. */
export function commonNotes(runs: readonly { notes: Note[] }[]): Note[] {
  const saidOf = (code: string): typeof runs => runs.filter((run) => run.notes.some((each) => each.code === code));
  const notes = [...new Set(runs.flatMap((run) => run.notes.map(({ code }) => code)))]
    .filter((code) => 2 * saidOf(code).length > runs.length)
    .flatMap((code) => saidOf(code)[0].notes.filter((each) => each.code === code));
  if (runs.length > 1 && runs.length < MIN_RUNS_FOR_RANGE) {
    const says = `${runs.length} runs are too few for a 90% range, so it is too narrow:`;
    notes.push(note('few-runs', says, { remedy: `give \`replications\` ${MIN_RUNS_FOR_RANGE} or more` }));
  }
  return notes;
}

/** More users never need less, but a twin may lack the very burst that set its trace's need. */
export function floorNotes(answers: readonly (number | null)[], floors: readonly number[] = []): Note[] {
  const says = 'where the twin needs less than the trace itself does, the answer is what the trace needs';
  return answers.some((answer, index) => answer === floors[index]) ? [note('at-floor', says)] : [];
}
