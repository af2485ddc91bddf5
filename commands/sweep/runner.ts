import type { Job, Outcome } from './job.js';

/** Executes the runs of a sweep, on this machine or on others. */
export interface Runner {
  /** How many runs it should have at a time to stay busy. */
  capacity: number;
  warnings: string[];
  run(job: Job): Promise<Outcome>;
  /** Cancels the runs that have not finished. */
  close(): Promise<void>;
}
