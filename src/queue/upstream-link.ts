// Tells from their spacing whether packets have already been through a link. A link sends a backlog back to back, so many
// packets follow each other at one rate, and none faster.
import { quantile } from '../base/numeric/quantile.js';
import type { Arrivals } from './servers.js';

const SAMPLE_SIZE = 2 ** 13;
const MIN_SPANS = 100;
/** A rate is measured over at least this many ticks of the clock, so rounding moves it by 2% at most. */
const MIN_TICKS = 50;
/** Back to back is within this share of the top rate. Framing, which a capture leaves out, takes some of it. */
const RATE_SPREAD = 0.04;
/** Poisson arrivals put 0.04% of their gaps that near their top rate. */
const MIN_BACK_TO_BACK = 0.03;
/** At the link's rate the backlog stays within this many of the largest packets, besides what the clock's tick adds. */
const MAX_BACKLOG = 2.5;
/** A clock whose tick holds more of the largest packets than this hides the spacing. */
const MAX_PACKETS_PER_TICK = 4;

/** The rates in bytes a second over short spans, sorted. `shift` is 0 if a time is its packet's start, and 1 if its end. */
function spanRates({ time, size }: Arrivals, shift: number, minSeconds: number, minBytes: number): Float64Array {
  const rates = new Float64Array(time.length);
  let [spans, bytes] = [0, 0];
  for (let from = 0, to = 1; to < time.length; to++) {
    bytes += size[to - 1 + shift];
    while (time[to] - time[from] > minSeconds && bytes >= minBytes) {
      rates[spans++] = bytes / (time[to] - time[from]);
      bytes -= size[shift + from++];
    }
  }
  return rates.subarray(0, spans).sort();
}

function backlogsAt({ time, size }: Arrivals, bytesPerSecond: number): Float64Array {
  let backlog = 0;
  return time.map((now, packet) => {
    const gap = packet === 0 ? 0 : now - time[packet - 1];
    return (backlog = Math.max(0, backlog - gap * bytesPerSecond) + size[packet]);
  });
}

/** Keeps the first packets of a trace, and looks at their spacing. */
export class Spacing {
  private readonly time = new Float64Array(SAMPLE_SIZE);
  private readonly size = new Uint32Array(SAMPLE_SIZE);
  private count = 0;

  add({ time, size }: Arrivals): void {
    const taken = Math.min(time.length, SAMPLE_SIZE - this.count);
    if (taken === 0) return;
    this.time.set(time.subarray(0, taken), this.count);
    this.size.set(size.subarray(0, taken), this.count);
    this.count += taken;
  }

  /** The bit rate of the link that spaced the packets, if one did. `tick` is the clock's resolution in seconds. */
  upstreamLink(tick = 0): number | undefined {
    const sample = { time: this.time.subarray(0, this.count), size: this.size.subarray(0, this.count) };
    const largest = sample.size.reduce((a, b) => Math.max(a, b), 0);
    for (const shift of [0, 1]) {
      const rates = spanRates(sample, shift, MIN_TICKS * tick, Math.max(1, largest / 4));
      if (rates.length < MIN_SPANS) return undefined;
      const top = quantile(rates, 0.99);
      const nearTop = rates.filter((rate) => Math.abs(rate / top - 1) <= RATE_SPREAD);
      if (nearTop.length < MIN_BACK_TO_BACK * rates.length || tick * top > MAX_PACKETS_PER_TICK * largest) continue;
      const allowed = MAX_BACKLOG * largest + tick * top;
      const over = backlogsAt(sample, top * (1 + RATE_SPREAD)).filter((backlog) => backlog > allowed);
      if (over.length <= this.count / 1000) return 8 * quantile(nearTop, 0.5);
    }
    return undefined;
  }
}
