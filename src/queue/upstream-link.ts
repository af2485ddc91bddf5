// Tells from their spacing whether packets have already been through a link. A link sends a backlog back to back, so many
// packets follow each other at one rate, and none faster.
import { quantile } from '../base/numeric/quantile.js';
import { sumOf } from '../base/numeric/sum.js';
import { CLOCK_SAMPLE } from '../trace/clock.js';
import { sumSizes } from './kernel.js';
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
/** A link that is much faster than the traffic leaves no mark on a queue near the traffic's own rate. */
const MIN_UTILIZATION = 0.2;
/** At most this share of the bytes may be in packets that have under that share of their time on the wire. */
const SQUEEZED = { bytes: 0.05, time: 0.8 };
const STAMPS = ['start', 'end'] as const;

export interface Wire {
  /** In bytes a second. */
  rate: number;
  /** Whether a packet's time is that of its first bit or its last. */
  stamp: (typeof STAMPS)[number];
}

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

/** The top rate if the times are the packets' starts, and if they are their ends. The lower is the likelier, and comes first. */
function topRates(sample: Arrivals, tick: number): (Wire & { isBackToBack: boolean })[] {
  const { largest } = sumSizes(sample.size);
  const links = STAMPS.flatMap((stamp, shift) => {
    const rates = spanRates(sample, shift, MIN_TICKS * tick, Math.max(1, largest / 4));
    const top = quantile(rates, 0.99);
    if (rates.length < MIN_SPANS || tick * top > MAX_PACKETS_PER_TICK * largest) return [];
    const nearTop = rates.filter((rate) => Math.abs(rate / top - 1) <= RATE_SPREAD);
    const allowed = MAX_BACKLOG * largest + tick * top;
    const over = backlogsAt(sample, top * (1 + RATE_SPREAD)).filter((backlog) => backlog > allowed);
    const isBackToBack = nearTop.length >= MIN_BACK_TO_BACK * rates.length && over.length <= sample.time.length / 1000;
    return { rate: isBackToBack ? quantile(nearTop, 0.5) : top, stamp, isBackToBack };
  });
  return links.sort((a, b) => a.rate - b.rate);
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

  /** The bit rate of the link that sent the packets back to back, if one did. `tick` is their clock's, in seconds. */
  upstreamLink(tick = 0): number | undefined {
    const sample = { time: this.time.subarray(0, this.count), size: this.size.subarray(0, this.count) };
    const link = topRates(sample, tick).find(({ isBackToBack }) => isBackToBack);
    return link && 8 * link.rate;
  }
}

/** The link that kept the packets from overlapping, if it was busy. Their times may jitter too much to be back to back. */
export function findWire({ time, size }: Arrivals, tick = 0): Wire | undefined {
  const bytes = sumOf(size);
  const start = { time: time.subarray(0, CLOCK_SAMPLE), size: size.subarray(0, CLOCK_SAMPLE) };
  const found = topRates(start, tick).find(({ rate, stamp }) => {
    if (bytes / (time[time.length - 1] - time[0]) < MIN_UTILIZATION * rate) return false;
    const shift = STAMPS.indexOf(stamp);
    let squeezed = 0;
    for (let at = 1; at < time.length; at++) {
      if (SQUEEZED.time * size[at - 1 + shift] > (time[at] - time[at - 1]) * rate) squeezed += size[at - 1 + shift];
    }
    return squeezed <= SQUEEZED.bytes * bytes;
  });
  return found && { rate: found.rate, stamp: found.stamp };
}
