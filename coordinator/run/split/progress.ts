import type { Progress } from '../options.js';
import type { Request } from '../run.js';
import type { Cut } from './cuts.js';

/** Reports the progress of the parts as that of the whole. The fraction is of the parts that this call has to make. */
export class FolderProgress {
  /** The parts to make, in order, and how many of them are known to be behind. */
  private cuts: Cut[] = [];
  private passed = 0;
  /** In ticks. */
  private total = 0;
  private done = 0;

  constructor(private readonly request: Request) {}

  begin(cuts: Cut[]): void {
    this.cuts = cuts;
    this.total = cuts.reduce((sum, { window }) => sum + window.to - window.from, 0);
  }

  /** For parts that are made in order: takes the progress of the current one. */
  readonly within = ({ position }: Progress): void => {
    const tick = Math.round(position * this.request.timeline.ticksPerUnit);
    while (this.passed < this.cuts.length - 1 && tick > this.cuts[this.passed].window.to) {
      const { from, to } = this.cuts[this.passed++].window;
      this.done += to - from;
    }
    this.report(position, this.done + Math.max(0, tick - this.cuts[this.passed].window.from));
  };

  /** For parts that end in any order. */
  finished({ window }: Cut): void {
    this.done += window.to - window.from;
    this.waiting();
  }

  readonly waiting = (waitingFor?: Progress['waitingFor']): void => {
    const { window, ticksPerUnit } = this.request.timeline;
    this.report((window.to - this.total + this.done) / ticksPerUnit, this.done, waitingFor);
  };

  private report(position: number, done: number, waitingFor?: Progress['waitingFor']): void {
    const { window, ticksPerUnit, unit } = this.request.timeline;
    const [end, fraction] = [window.to / ticksPerUnit, Math.min(1, done / this.total)];
    this.request.options.onProgress?.({ position, end, unit, fraction, ...(waitingFor && { waitingFor }) });
  }
}
