// The single-server queue of Geist and Westall, §4, at several utilisations and capacities in one pass.
import { invalidInput } from '../errors.js';
import { sumOf } from '../numeric/sum.js';
import type { TraceInfo } from '../trace/info.js';
import type { PacketsSlice } from '../trace/slice.js';
import { ConstantServers } from './constant-servers.js';
import { linkServers } from './link-servers.js';
import { type ServerSettings, servesBySize } from './options.js';
import type { Servers } from './servers.js';

export interface QueueResult {
  /** The work offered, dropped packets included, as a share of what the server can do. */
  utilization: number;
  /** Null if the queue is unbounded. */
  capacity: number | null;
  /** The constant service time in seconds, or else the link's rate in bits a second. */
  serviceTime?: number;
  link?: number;
  /** The packets in the system, counting the one in service: the average over time, and the most. */
  meanPopulation: number;
  maxPopulation: number;
  /** Seconds from arrival to the end of service, over the packets that were served. */
  meanDelay: number;
  /** The share of the packets that found the system full. */
  dropRate: number;
}

/** Adds up the traffic that is offered to a queue. */
export class Offered {
  packets = 0;
  bytes = 0;
  private first = NaN;
  private last = NaN;

  constructor(private readonly info: Pick<TraceInfo, 'start' | 'end'>) {}

  add({ time, size }: PacketsSlice): void {
    if (time.length === 0) return;
    if (this.packets === 0) this.first = time[0];
    this.last = time[time.length - 1];
    this.packets += time.length;
    this.bytes += sumOf(size);
  }

  get end(): number {
    return Math.max(this.last, this.info.end ?? -Infinity);
  }

  /** The length that the trace states, or else from its first packet to its last. */
  get seconds(): number {
    if (this.packets === 0) throw invalidInput('the trace has no packets to queue');
    const seconds = this.end - (this.info.end === undefined ? this.first : Math.min(this.first, this.info.start));
    if (seconds > 0) return seconds;
    throw invalidInput('all the packets of the trace come at one time, so it has no arrival rate');
  }
}

/** Whether the servers' speeds depend on the trace's mean rate, which a pass of its own must then find. */
export function needsSurvey({ utilization, rate }: ServerSettings): boolean {
  return utilization !== undefined && rate === undefined;
}

export class Queues {
  readonly offered: Offered;
  private readonly rows: { utilization?: number; capacity: number; serviceTime?: number; link?: number }[];
  private readonly servers: Servers;

  /** `survey` has seen the whole trace, if `needsSurvey`. */
  constructor(settings: ServerSettings, info: Pick<TraceInfo, 'start' | 'end'>, survey: Offered) {
    const { utilization: shares = [], link: links = [], capacity: capacities, rate } = settings;
    const withCapacities = <Speed>(speeds: Speed[]): (Speed & { capacity: number })[] =>
      capacities.flatMap((capacity) => speeds.map((speed) => ({ ...speed, capacity })));
    this.offered = new Offered(info);
    if (servesBySize(settings)) {
      const rows = withCapacities([
        ...shares.map((utilization) => ({ utilization, link: (8 * survey.bytes) / survey.seconds / utilization })),
        ...links.map((link) => ({ link })),
      ]);
      if (rows.some(({ link }) => link === 0)) throw invalidInput('the packets have no bytes to serve by size');
      [this.rows, this.servers] = [rows, linkServers(rows)];
    } else {
      const perSecond = rate ?? survey.packets / survey.seconds;
      const rows = withCapacities(shares.map((utilization) => ({ utilization, serviceTime: utilization / perSecond })));
      [this.rows, this.servers] = [rows, new ConstantServers(rows)];
    }
  }

  /** Takes the next packets, in the order of time. */
  add(packets: PacketsSlice): void {
    this.offered.add(packets);
    this.servers.add(packets);
  }

  results(): QueueResult[] {
    const { packets, bytes, seconds, end } = this.offered;
    return this.servers.outcomes(end).map(({ served, maxPopulation, delays, overhang }, row) => {
      const { utilization, capacity, ...speed } = this.rows[row];
      return {
        utilization: utilization ?? (8 * bytes) / seconds / Number(speed.link),
        capacity: Number.isFinite(capacity) ? capacity : null,
        ...speed,
        // Little's law, for the time up to the end.
        meanPopulation: (delays - overhang) / seconds,
        maxPopulation,
        meanDelay: delays / served,
        dropRate: (packets - served) / packets,
      };
    });
  }
}

/** The queues' results for packets that are all at hand. */
export function queueSlices(
  slices: readonly PacketsSlice[],
  settings: ServerSettings,
  info: Pick<TraceInfo, 'start' | 'end'>,
): QueueResult[] {
  const survey = new Offered(info);
  for (const slice of slices) survey.add(slice);
  const queues = new Queues(settings, info, survey);
  for (const slice of slices) queues.add(slice);
  return queues.results();
}
