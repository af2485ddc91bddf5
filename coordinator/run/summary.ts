// What a run reports: for a trace, for paths and for a folder.
import { type Note, note, sentence } from '../../src/base/notes.js';
import { counted } from '../../src/base/text.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import type { MeanCalibration } from '../../src/models/calibrate-mean.js';
import type { Fidelity } from '../../src/models/fgn/fidelity.js';
import type { ModelSpec } from '../../src/models/resolve.js';
import type { TraceKind } from '../../src/trace/slice.js';
import type { Phase } from '../task-runner.js';
import type { RepeatOptions } from './request.js';
import type { PathsOptions, Progress } from './trace-options.js';

export interface Summary {
  /** Every option resolved. `generate` takes it, and saved as JSON it is a model file. Measured data is only in `digests`. */
  model: ModelSpec & { version: number } & Record<string, unknown>;
  seed: string;
  streamVersion: number;
  /** The seed, length and conversion. `generate(model, options)` returns the same trace again. */
  options: RepeatOptions;
  /** The threads that did the work. It is 1 for a short trace, which runs on the calling thread. */
  workers: number;
  /** Wall time, from the call to the last byte. */
  seconds: number;
  /** Seconds summed over the workers. `waiting` is the rest of their time: start-up, scheduling, a slow consumer. */
  phases: Record<Phase | 'waiting', number>;
  /** What was delivered. */
  kind: TraceKind;
  rows: number;
  /** What was generated, in `unit`. */
  start: number;
  length: number;
  slice: number;
  unit: Progress['unit'];
  /** The share of the time in which the link is busy. */
  load?: { requested: number; achieved: number };
  /** Seconds of traffic in a second of wall time. */
  realTimeFactor?: number;
  /** `calibrate`: the factor by which the OFF periods were stretched, and the trial runs that it took to find. */
  calibration?: { stretch: number; trials: number };
  /** `calibrate` of a series: its mean, and the shift that it took. */
  calibratedMean?: MeanCalibration;
  /** `mginf`: how the arrivals are split. */
  plan?: { deterministic: number; geometric: number; variatesPerSample: number };
  /** `fgn`, `arfima` and twins, where the autocorrelation may be out of reach: how near the output comes to it. */
  correlation?: Fidelity;
  warnings: string[];
}

export interface PathsSummary extends Pick<
  Summary,
  'model' | 'seed' | 'streamVersion' | 'workers' | 'seconds' | 'correlation' | 'warnings'
> {
  /** `generate(model, options)` returns the same paths again. */
  options: PathsOptions;
  /** The rows and the columns of the matrix. */
  paths: number;
  samples: number;
}

export interface FolderSummary extends Pick<
  Summary,
  'model' | 'seed' | 'streamVersion' | 'options' | 'seconds' | 'kind' | 'start' | 'length' | 'unit'
> {
  /** The length of a part, in `unit`. */
  split: number;
  parts: number;
  /** Of those parts, how many this call made, and how many were there already. */
  made: number;
  resumed: number;
  /** In all the parts. A run of slots that is cut in two counts twice. */
  rows: number;
  bytes: number;
  /** The share of the time in which the link is busy. */
  load?: { achieved: number };
  /** Rows that had to be changed to fit the format are counted only in the parts that this call made. */
  warnings: string[];
}

/** Every path may have a note of its own, such as one about its load. */
const MAX_OF_PATHS = 5;

/** The notes of many runs as one short list. Each is given once, and those that count rows are added up. */
export class NoteTally {
  private readonly known = new Map<string, { note: Note; firstPath?: number; times: number }>();
  private readonly rows = new WarningCounts();
  private unlisted = 0;

  add(notes: readonly Note[], path?: number): void {
    for (const note of notes) {
      const known = this.known.get(sentence(note));
      if (note.code === 'rows-counted') this.rows.add(String(note.facts?.what), Number(note.facts?.count));
      else if (known) known.times++;
      else if (path !== undefined && this.known.size >= MAX_OF_PATHS) this.unlisted++;
      else this.known.set(sentence(note), { note, firstPath: path, times: 1 });
    }
  }

  /** A note that not all of the `paths` had says which had it first. */
  list(paths?: number): Note[] {
    const listed = Array.from(this.known.values(), ({ note, firstPath, times }) => {
      const others = times > 1 ? ` and ${counted(times - 1, 'other')}` : '';
      return firstPath === undefined || times === paths ? note : { ...note, about: `path ${firstPath}${others}` };
    });
    if (this.unlisted > 0) listed.push(note('more-notes', `later paths had ${counted(this.unlisted, 'more warning')}`));
    return [...listed, ...this.rows.notes()];
  }
}
