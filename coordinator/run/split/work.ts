// What the two ways of making parts have in common.
import type { Note, Noted } from '../../../src/base/notes.js';
import type { Encoding } from '../../../src/formats/choose.js';
import type { Part } from '../../../src/io/split/manifest.js';
import type { Run } from '../run.js';
import type { Summary } from '../summary.js';
import type { Progress } from '../trace-options.js';
import type { Cut } from './cuts.js';
import type { Digester } from './digester.js';

/** The parts that are to be made, here or by other machines. */
export interface Work {
  folder: string;
  encoding: Encoding;
  /** Of the whole trace. */
  run: Run;
  /** In the order of time. */
  cuts: Cut[];
  digester: Digester;
  signal?: AbortSignal;
  /** `done` counts the ticks of `cuts` that are made. `position` is given where they are made in order. */
  report(done: number, more?: Partial<Pick<Progress, 'position' | 'waitingFor'>>): void;
  /** Call it once a part's files have their names. */
  finished(cut: Cut, outcome: Outcome, files: Pick<Part, 'bytes' | 'sha256' | 'state'>): void;
}

/** What the making of one part tells. */
export interface Outcome {
  rows: number;
  load?: number;
  notes: Note[];
}

/**
 * A load's last bits depend on the order in which its slices ended, and a manifest must not. They are dropped in binary
 * first, because a load is often a short decimal, which could lie exactly between two shorter ones.
 */
function rounded(load: number): number {
  return Number(Math.fround(load).toPrecision(7));
}

export function outcomeOf({ rows, load, notes }: Noted<Summary>): Outcome {
  // The note on a part's load says nothing of the whole.
  const ofWhole = notes.filter(({ code }) => code !== 'load-missed');
  return { rows, ...(load && { load: rounded(load.achieved) }), notes: ofWhole };
}
