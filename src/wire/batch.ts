// A trace as the sending thread takes it, in short batches timed from the first packet, and the rate that they come to.
import { cutPackets } from '../trace/packet-rows.js';
import type { PacketsSlice } from '../trace/slice.js';

/** Small, because the sending thread copies a batch between two packets, and results come back a batch at a time. */
const MAX_ROWS = 1024;
const MAX_SECONDS = 0.5;

/** Its `time` is when each packet is due, in seconds after the first. */
export interface Batch extends PacketsSlice {
  firstSequence: number;
  /** It holds the trace's last packet. */
  isLast: boolean;
}

/** What became of the packets of a batch, up to the first that was never due because the run had stopped. */
export interface Outcomes {
  rows: number;
  /** Seconds from the due time to the sending. NaN for one that never left. */
  lateness: Float64Array;
  /** Of the packet with its overhead, or of the request's body. */
  bytes: Float64Array;
  /** Why a row failed or was skipped. */
  errors: Map<number, string>;
  /** HTTP only. Times are in seconds from the due time, and NaN stands for what never came. */
  response?: Record<'status' | 'firstByte' | 'latency' | 'responseBytes', Float64Array>;
}

/** The error of a request that was due while the most were in flight. */
export const SKIPPED = 'skipped';

export function emptyOutcomes(rows: number, withResponses: boolean): Outcomes {
  const column = (): Float64Array => new Float64Array(rows).fill(NaN);
  const outcomes: Outcomes = { rows: 0, lateness: column(), bytes: column(), errors: new Map() };
  if (!withResponses) return outcomes;
  return {
    ...outcomes,
    response: { status: column(), firstByte: column(), latency: column(), responseBytes: column() },
  };
}

export interface Extent {
  /** Seconds of the trace, and packets, after which to stop. */
  duration?: number;
  limit?: number;
  /** Divides every time. */
  speed: number;
}

/** `blocks` must be in order of time. Each batch is held back until it is known whether another follows. */
export async function* batchesOf(
  blocks: AsyncIterable<PacketsSlice>,
  { duration = Infinity, limit = Infinity, speed }: Extent,
): AsyncGenerator<Batch> {
  let held: Batch | undefined;
  let origin: number | undefined;
  let sequence = 0;
  reading: for await (const block of blocks) {
    const { time } = block;
    for (let from = 0, to = 0; from < time.length; from = to) {
      const zero = (origin ??= time[0]);
      const lastRow = Math.min(time.length, from + MAX_ROWS, from + limit - sequence);
      while (to < lastRow && time[to] - zero < duration && time[to] - time[from] <= MAX_SECONDS * speed) to++;
      if (to === from) break reading;
      const packets = cutPackets(block, from, to, 'copies');
      for (let row = 0; row < to - from; row++) packets.time[row] = (packets.time[row] - zero) / speed;
      if (held) yield held;
      held = { ...packets, start: packets.time[0], firstSequence: sequence, isLast: false };
      sequence += to - from;
      if (sequence === limit) break reading;
    }
  }
  if (held) yield { ...held, isLast: true };
}

/** The peak rate is that of the busiest interval of this many seconds. */
export const PEAK_INTERVAL = 0.1;

export interface SendPlan {
  /** The destination, without any user, password or query. */
  to: string;
  /** HTTP only. */
  method?: string;
  /** UDP only: the bytes of each size that are not payload. */
  overhead?: number;
  /** False if the trace is too long to read ahead. The figures below are then those of its beginning. */
  isWhole: boolean;
  /** Packets or requests, and the time from the first to the last. */
  packets: number;
  seconds: number;
  /** Packets or requests a second: the mean, which is null if all are due at once, and that of the busiest 100 ms. */
  rate: number | null;
  peakRate: number;
  /** UDP only, with the overhead. */
  bitRate?: number | null;
  /** One line that says how the traffic was read. */
  read: string;
  /** What made a model's trace, placed the packets of a series, or chose the words of prompts. */
  seed?: string;
  warnings: string[];
}

export class RateSurvey {
  private packets = 0;
  private bytes = 0;
  private seconds = 0;
  private isWhole = false;
  private interval = 0;
  private inInterval = 0;
  private peak = 0;

  add({ time, isLast }: Batch, bytes: number): void {
    for (const due of time) {
      const interval = Math.floor(due / PEAK_INTERVAL);
      this.inInterval = interval === this.interval ? this.inInterval + 1 : 1;
      this.interval = interval;
      this.peak = Math.max(this.peak, this.inInterval);
    }
    this.packets += time.length;
    this.bytes += bytes;
    this.seconds = time[time.length - 1];
    this.isWhole = isLast;
  }

  figures(): Pick<SendPlan, 'isWhole' | 'packets' | 'seconds' | 'rate' | 'peakRate' | 'bitRate'> {
    const { isWhole, packets, bytes, seconds, peak } = this;
    const rate = seconds > 0 ? (packets - 1) / seconds : null;
    const peakRate = Math.max(peak / PEAK_INTERVAL, rate ?? 0);
    return {
      isWhole,
      packets,
      seconds,
      rate,
      peakRate,
      ...(bytes > 0 && { bitRate: rate && (8 * rate * bytes) / packets }),
    };
  }
}
