import type { MeanCalibration } from '../../src/models/calibrate-mean.js';
import type { Fidelity } from '../../src/models/fgn/fidelity.js';
import type { ModelSpec } from '../../src/models/resolve.js';
import type { GeneratedKind } from '../../src/trace/slice.js';
import type { Phase } from '../task-runner.js';
import type { Progress } from './options.js';
import type { RepeatOptions } from './repeat.js';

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
  kind: GeneratedKind;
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
