// The single-server queue of Geist and Westall, §4, at several speeds and limits in one pass.
import { invalidInput } from '../base/errors.js';
import type { TraceInfo, Words } from '../trace/info.js';
import { ConstantServers } from './constant-servers.js';
import type { DelayPercentiles } from './delay-histogram.js';
import { sumSizes } from './kernel.js';
import { type Link, linkServers } from './link-servers.js';
import { needsSizes, type ServerSettings } from './server-settings.js';
import type { Arrivals, Outcome, Servers } from './servers.js';

export interface QueueResult {
  /** The work offered, dropped packets included, as a share of what the server can do. */
  utilization: number;
  /** The limits in packets and in bytes. Null if there is none. */
  capacity: number | null;
  buffer: number | null;
  /** The constant service time in seconds, or else the link's rate in bits a second. */
  serviceTime?: number;
  link?: number;
  /** The packets in the system, counting the one in service: the average over time, and the most. */
  meanPopulation: number;
  maxPopulation: number;
  /** Seconds from arrival to the end of service, over the packets that were served. */
  meanDelay: number;
  delay: DelayPercentiles;
  /** The shares of the packets and of the bytes that were dropped. */
  dropRate: number;
  byteLossRate: number;
}

/** The size of a trace. `largest` is its largest packet, in bytes. */
export interface Totals {
  packets: number;
  bytes: number;
  seconds: number;
  largest: number;
  words?: Words;
}

/** Adds up the traffic that is offered to a queue. */
export class Offered implements Totals {
  packets = 0;
  bytes = 0;
  largest = 0;
  private first = NaN;
  private last = NaN;

  constructor(private readonly info: Pick<TraceInfo, 'start' | 'end' | 'words'>) {}

  get words(): Words | undefined {
    return this.info.words;
  }

  add({ time, size }: Arrivals): void {
    if (time.length === 0) return;
    if (this.packets === 0) this.first = time[0];
    this.last = time[time.length - 1];
    this.packets += time.length;
    const { bytes, largest } = sumSizes(size);
    this.bytes += bytes;
    this.largest = Math.max(this.largest, largest);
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

/** In bits a second. */
export function meanRate({ bytes, seconds }: Totals): number {
  if (bytes === 0) throw invalidInput('the packets have no bytes to serve by size');
  return (8 * bytes) / seconds;
}

/** Whether the servers' speeds depend on the trace's mean rate, which a pass of its own must then find. */
export function needsSurvey({ utilization, rate }: ServerSettings): boolean {
  return utilization !== undefined && rate === undefined;
}

/** One server. It has a `link` or a `serviceTime`, and its `utilization` if that is what set its speed. */
export type Server = Omit<Link, 'link'> & { utilization?: number; link?: number; serviceTime?: number };

/** For each buffer, and in it for each capacity: the utilisations, then the links. `survey` is read if `needsSurvey`. */
export function serversOf(settings: ServerSettings, survey: Totals): Server[] {
  const { utilization: shares = [], link: links = [], capacity: capacities, buffer: buffers = [Infinity] } = settings;
  const bySize = needsSizes(settings) || (settings.bySize !== false && needsSurvey(settings) && survey.bytes > 0);
  const speeds = bySize
    ? [
        ...shares.map((utilization) => ({ utilization, link: meanRate(survey) / utilization })),
        ...links.map((link) => ({ link })),
      ]
    : shares.map((utilization) => ({
        utilization,
        serviceTime: utilization / (settings.rate ?? survey.packets / survey.seconds),
      }));
  return buffers.flatMap((buffer) =>
    capacities.flatMap((capacity) => speeds.map((speed) => ({ ...speed, capacity, buffer }))),
  );
}

export function resultOf(server: Server, outcome: Outcome, { packets, bytes, seconds }: Totals): QueueResult {
  const { utilization, capacity, buffer, ...speed } = server;
  const { served, lostBytes, maxPopulation, totalDelay, delayAfterEnd, delays } = outcome;
  const dropRate = (packets - served) / packets;
  return {
    utilization: utilization ?? (8 * bytes) / seconds / Number(speed.link),
    capacity: Number.isFinite(capacity) ? capacity : null,
    buffer: Number.isFinite(buffer) ? buffer : null,
    ...speed,
    // Little's law, for the time up to the end.
    meanPopulation: (totalDelay - delayAfterEnd) / seconds,
    maxPopulation,
    meanDelay: totalDelay / served,
    delay: delays.percentiles(),
    dropRate,
    // Packets of unknown size count as equal.
    byteLossRate: bytes > 0 ? lostBytes / bytes : dropRate,
  };
}

export class Queues {
  readonly offered: Offered;
  readonly servers: Server[];
  private readonly simulation: Servers;

  /** `survey` has seen the whole trace, if `needsSurvey`. */
  constructor(settings: ServerSettings, info: Pick<TraceInfo, 'start' | 'end'>, survey: Totals) {
    this.offered = new Offered(info);
    this.servers = serversOf(settings, survey);
    this.simulation =
      this.servers[0].link !== undefined
        ? linkServers(this.servers as Link[])
        : new ConstantServers(this.servers as Required<Server>[]);
  }

  /** Takes the next packets, in the order of time. */
  add(packets: Arrivals): void {
    this.offered.add(packets);
    this.simulation.add(packets);
  }

  outcomes(): Outcome[] {
    return this.simulation.outcomes(this.offered.end);
  }
}
