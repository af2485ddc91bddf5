// A link with a drop-tail buffer. Lindley's recursion runs on the backlog, which is the bytes not yet sent.
import { invalidOption } from '../base/errors.js';
import { figure } from '../base/text.js';
import { DelayHistogram } from './delay-histogram.js';
import { type Arrivals, BYTE_TIE, type Outcome, type Servers, TIE } from './servers.js';

/** Each packet in the queue takes 8 bytes. */
const MAX_WAITING = 2 ** 26;
const BATCH_SIZE = 512;

/** The backlog that each served packet of a batch leaves behind it, on its way to the histogram. */
const backlogs = new Float32Array(BATCH_SIZE);
const backlogBits = new Int32Array(backlogs.buffer);

/** `link` is in bits a second, `capacity` in packets and `buffer` in bytes. Either limit may be Infinity. */
export interface Link {
  link: number;
  capacity: number;
  buffer: number;
}

class LinkServer {
  private served = 0;
  private lostBytes = 0;
  private backlog = 0;
  private maxBacklog = 0;
  private totalBacklog = 0;
  private previous = -Infinity;
  /** Grows whenever the link is idle, so two drops see the same value only within one busy period. */
  private idle = 0;
  private idleAtLastDrop = -1;
  private lossEpisodes = 0;
  /**
   * A ring of the latest departure times, with the next free slot at `next`. The population is never counted: it
   * reaches a new maximum exactly when the packet `maxPopulation` places back has not yet left.
   */
  private departures = new Float64Array(2 * BATCH_SIZE).fill(-Infinity);
  private next = 0;
  private maxPopulation = 1;
  private readonly delays: DelayHistogram;

  constructor(private readonly settings: Link) {
    this.delays = new DelayHistogram(8 / settings.link);
  }

  add({ time, size }: Arrivals): void {
    if (this.previous === -Infinity && time.length > 0) this.previous = time[0];
    for (let from = 0; from < time.length; from += BATCH_SIZE) {
      if (this.maxPopulation + BATCH_SIZE >= this.departures.length) this.grow();
      const served = this.serve(time, size, from, Math.min(time.length, from + BATCH_SIZE));
      this.served += served;
      this.delays.raiseMax(this.maxBacklog);
      this.delays.record(backlogBits, 0, served, 1);
    }
  }

  /** Returns how many of the packets were served. */
  private serve(time: Float64Array, size: Uint32Array, from: number, to: number): number {
    const { departures } = this;
    const { link, capacity, buffer } = this.settings;
    const bytesPerSecond = link / 8;
    const byteTime = 8 / link;
    const tiePerByte = TIE * byteTime;
    const limit = buffer + BYTE_TIE;
    const mask = departures.length - 1;
    let { backlog, maxBacklog, totalBacklog, previous, idle, next, maxPopulation } = this;
    let served = 0;
    for (let packet = from; packet < to; packet++) {
      const now = time[packet];
      const bytes = size[packet];
      const balance = backlog - (now - previous) * bytesPerSecond;
      // The larger of the balance and 0, without a branch that the processor would often mispredict.
      backlog = 0.5 * (balance + Math.abs(balance));
      idle += backlog - balance;
      previous = now;
      const isAtMax = departures[(next - maxPopulation) & mask] > now + bytes * tiePerByte;
      if (backlog > limit - bytes || (isAtMax && maxPopulation >= capacity)) {
        this.drop(bytes, idle);
        continue;
      }
      if (isAtMax) maxPopulation++;
      backlog += bytes;
      if (backlog > maxBacklog) maxBacklog = backlog;
      totalBacklog += backlog;
      backlogs[served++] = backlog;
      departures[next] = now + backlog * byteTime;
      next = (next + 1) & mask;
    }
    this.backlog = backlog;
    this.maxBacklog = maxBacklog;
    this.totalBacklog = totalBacklog;
    this.previous = previous;
    this.idle = idle;
    this.next = next;
    this.maxPopulation = maxPopulation;
    return served;
  }

  private drop(bytes: number, idle: number): void {
    this.lostBytes += bytes;
    if (idle !== this.idleAtLastDrop) this.lossEpisodes++;
    this.idleAtLastDrop = idle;
  }

  private grow(): void {
    const { departures, next } = this;
    if (this.maxPopulation > MAX_WAITING) {
      const remedy = 'give a `buffer` or a `capacity`, or a faster `link`';
      throw invalidOption(`over ${figure(MAX_WAITING)} packets are waiting: ${remedy}`);
    }
    this.departures = new Float64Array(2 * departures.length).fill(-Infinity, departures.length);
    this.departures.set(departures.subarray(next));
    this.departures.set(departures.subarray(0, next), departures.length - next);
    this.next = departures.length;
  }

  outcome(end: number): Outcome {
    const { departures, next, served, lostBytes, maxPopulation, delays, lossEpisodes } = this;
    let delayAfterEnd = 0;
    for (let back = 1; back <= maxPopulation; back++) {
      delayAfterEnd += Math.max(0, departures[(next - back) & (departures.length - 1)] - end);
    }
    return {
      served,
      lostBytes,
      maxPopulation: Math.min(served, maxPopulation),
      totalDelay: (8 * this.totalBacklog) / this.settings.link,
      delayAfterEnd,
      delays,
      lossEpisodes,
    };
  }
}

/** Servers that send each packet's bytes at the rate of a link. */
export function linkServers(links: readonly Link[]): Servers {
  const servers = links.map(({ link, capacity, buffer }) => new LinkServer({ link, capacity, buffer }));
  return {
    add: (packets) => servers.forEach((server) => server.add(packets)),
    outcomes: (end) => servers.map((server) => server.outcome(end)),
  };
}
