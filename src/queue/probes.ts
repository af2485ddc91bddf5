import { inBatches, queueKernel } from './kernel.js';
import { type Arrivals, BYTE_TIE } from './servers.js';

/** This many probes cost no more than one. */
export const LANES = 8;
const LANES_IF_ADMITTING_PART = 6;
/** kernels/queue/probe.ts has the same list. */
const FIELDS = [
  'bytesPerSecond',
  'limit',
  'lateAbove',
  'backlog',
  'lostBytes',
  'served',
  'late',
  'backlogSum',
] as const;
const GROUP = LANES * FIELDS.length;

/** A link to try, in bits a second and bytes. With `delay`, packets that take more seconds than that are late. */
export interface Probe {
  link: number;
  buffer: number;
  delay?: number;
}

export interface ProbeResult {
  lostBytes: number;
  /** The packets that were served, and those of them that were late. They are counted only for a probe with a `delay`. */
  served: number;
  late: number;
}

/** Links that drop the same packets as a full link server, but keep only a few counts, and so run eight at a time. */
export class Probes {
  private readonly state: Float64Array;
  private readonly lanes: number;
  private previous?: number;

  /** With `admitsPart`, a packet loses only the bytes that do not fit, so that loss never rises with the rate. */
  constructor(
    private readonly probes: readonly Probe[],
    private readonly admitsPart = false,
  ) {
    this.lanes = admitsPart ? LANES_IF_ADMITTING_PART : LANES;
    this.state = new Float64Array(GROUP * Math.ceil(probes.length / this.lanes));
    probes.forEach(({ link, buffer, delay = Infinity }, probe) => {
      this.state[this.indexOf(probe, 'bytesPerSecond')] = link / 8;
      this.state[this.indexOf(probe, 'limit')] = admitsPart ? buffer : buffer + BYTE_TIE;
      this.state[this.indexOf(probe, 'lateAbove')] = (delay * link) / 8 + BYTE_TIE;
    });
  }

  add(packets: Arrivals): void {
    const { call } = queueKernel();
    const countsDelay = this.probes.some(({ delay }) => delay !== undefined);
    const run = call[`probe${this.admitsPart ? 'Part' : ''}${countsDelay ? 'Delay' : 'Loss'}`];
    this.previous = inBatches(this.state, packets, this.previous, (groups, { times, sizes, count, previous }) => {
      for (let at = 0; at < this.state.length; at += GROUP) run(groups + 8 * at, times, sizes, count, previous);
    });
  }

  /** `backlogSum` adds up the bytes held after each arrival. With `admitsPart` and a `delay`, it is all that is counted. */
  results(): (ProbeResult & { backlogSum: number })[] {
    const { state } = this;
    return this.probes.map((_, probe) => ({
      lostBytes: state[this.indexOf(probe, 'lostBytes')],
      served: state[this.indexOf(probe, 'served')],
      late: state[this.indexOf(probe, 'late')],
      backlogSum: state[this.indexOf(probe, 'backlogSum')],
    }));
  }

  private indexOf(probe: number, field: (typeof FIELDS)[number]): number {
    return GROUP * Math.floor(probe / this.lanes) + LANES * FIELDS.indexOf(field) + (probe % this.lanes);
  }
}
