import { inBatches, queueKernel } from './kernel.js';
import { type Arrivals, BYTE_TIE } from './servers.js';

/** This many probes cost no more than one. */
export const LANES = 8;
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

function indexOf(probe: number, field: (typeof FIELDS)[number]): number {
  return GROUP * Math.floor(probe / LANES) + LANES * FIELDS.indexOf(field) + (probe % LANES);
}

/** Links that drop the same packets as a full link server, but keep only a few counts, and so run eight at a time. */
export class Probes {
  private readonly state: Float64Array;
  private previous?: number;

  /** With `admitsPart`, a packet loses only the bytes that do not fit, so that loss never rises with the rate. */
  constructor(
    private readonly probes: readonly Probe[],
    private readonly admitsPart = false,
  ) {
    this.state = new Float64Array(GROUP * Math.ceil(probes.length / LANES));
    probes.forEach(({ link, buffer, delay = Infinity }, probe) => {
      this.state[indexOf(probe, 'bytesPerSecond')] = link / 8;
      this.state[indexOf(probe, 'limit')] = admitsPart ? buffer : buffer + BYTE_TIE;
      this.state[indexOf(probe, 'lateAbove')] = (delay * link) / 8 + BYTE_TIE;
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

  /** `backlogSum` adds up the bytes held after each arrival. It takes the place of `served` and `late` with `admitsPart`. */
  results(): (ProbeResult & { backlogSum: number })[] {
    const { state } = this;
    return this.probes.map((_, probe) => ({
      lostBytes: state[indexOf(probe, 'lostBytes')],
      served: state[indexOf(probe, 'served')],
      late: state[indexOf(probe, 'late')],
      backlogSum: state[indexOf(probe, 'backlogSum')],
    }));
  }
}
