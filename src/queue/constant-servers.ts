import { Kernel } from '../kernel.js';
import type { PacketsSlice } from '../trace/slice.js';
import { type Outcome, type Servers, TIE } from './servers.js';

/** kernels/queue. */
interface Routines {
  serve(group: number, times: number, count: number, previous: number): void;
}

const LANES = 4;
const FIELDS = ['speed', 'limit', 'backlog', 'peak', 'delays', 'served'] as const;
const GROUP = LANES * FIELDS.length;
/** This many times stay in the first-level cache while every group reads them. */
const BATCH = 2048;

let shared: Kernel<Routines> | undefined;

function placeOf(server: number, field: (typeof FIELDS)[number]): number {
  return GROUP * Math.floor(server / LANES) + LANES * FIELDS.indexOf(field) + (server % LANES);
}

/** Servers that each take the same time for every packet. */
export class ConstantServers implements Servers {
  private readonly state: Float64Array;
  private previous?: number;

  constructor(private readonly servers: readonly { serviceTime: number; capacity: number }[]) {
    this.state = new Float64Array(GROUP * Math.ceil(servers.length / LANES));
    servers.forEach(({ serviceTime, capacity }, server) => {
      this.state[placeOf(server, 'speed')] = 1 / serviceTime;
      this.state[placeOf(server, 'limit')] = capacity - 1 + TIE;
    });
  }

  add({ time }: PacketsSlice): void {
    const kernel = (shared ??= new Kernel<Routines>('queue'));
    const { top } = kernel;
    const groups = kernel.put(this.state);
    const times = kernel.allocate(8 * BATCH);
    const room = kernel.doubles(times, BATCH);
    for (let from = 0; from < time.length; from += BATCH) {
      const batch = time.subarray(from, from + BATCH);
      room.set(batch);
      for (let at = 0; at < this.state.length; at += GROUP) {
        kernel.call.serve(groups + 8 * at, times, batch.length, this.previous ?? batch[0]);
      }
      this.previous = batch[batch.length - 1];
    }
    this.state.set(kernel.doubles(groups, this.state.length));
    kernel.top = top;
  }

  outcomes(end: number): Outcome[] {
    const { state, previous = end } = this;
    return this.servers.map(({ serviceTime }, server) => {
      // The packets still there leave after `left`, `left` − 1, … service times.
      const left = Math.max(0, state[placeOf(server, 'backlog')] - (end - previous) / serviceTime);
      const waiting = Math.ceil(left);
      return {
        served: state[placeOf(server, 'served')],
        maxPopulation: Math.ceil(state[placeOf(server, 'peak')] - TIE),
        delays: state[placeOf(server, 'delays')] * serviceTime,
        overhang: waiting * (left - (waiting - 1) / 2) * serviceTime,
      };
    });
  }
}
