import type { Encoding } from '../../../src/formats/choose.js';
import type { Part } from '../../../src/io/split/manifest.js';
import type { Run } from '../run.js';
import type { Cut } from './cuts.js';
import type { Digester } from './digester.js';
import type { Outcome } from './summary.js';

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
  /** Call it once a part's files have their names. */
  finished(cut: Cut, outcome: Outcome, files: Pick<Part, 'bytes' | 'sha256' | 'state'>): void;
}
