// A series as a fluid: each interval's bytes arrive at a constant rate. The backlog is then piecewise linear, and an
// interval costs the same however many packets it stands for.
import { sumOf } from '../base/numeric/sum.js';
import { DelayHistogram } from './delay-histogram.js';
import type { Link } from './link-servers.js';
import type { Probe, ProbeResult } from './probes.js';
import type { Totals } from './queues.js';
import { type Outcome, TIE } from './servers.js';
import type { Workload } from './workload.js';

/** Takes served packets whose work, the backlog with their own bytes, is spread evenly from `low` to `high`. */
type Visitor = (low: number, high: number, packets: number) => void;

export class SteadyFlow implements Workload {
  readonly totals: Totals;

  /** `bytes` arrive in each `interval` seconds, as packets of `size` bytes. */
  constructor(
    private readonly bytes: Float64Array,
    private readonly interval: number,
    private readonly size: number,
  ) {
    const total = sumOf(bytes);
    this.totals = { packets: Math.round(total / size), bytes: total, seconds: bytes.length * interval, largest: size };
  }

  probe(probes: readonly Probe[]): ProbeResult[] {
    return probes.map(({ link, buffer, delay = Infinity }) => {
      const lateAbove = (delay * link) / 8;
      let late = 0;
      const { lostBytes } = this.run(link, buffer, (low, high, packets) => {
        if (high > lateAbove) late += low >= lateAbove ? packets : (packets * (high - lateAbove)) / (high - low);
      });
      return { lostBytes, served: this.totals.packets * (1 - lostBytes / this.totals.bytes), late };
    });
  }

  serve({ link, capacity, buffer }: Link): Outcome {
    const { size, totals } = this;
    const byteTime = 8 / link;
    const delays = new DelayHistogram(byteTime);
    let [totalWork, maxWork] = [0, 0];
    const { lostBytes, lossEpisodes, backlog } = this.run(
      link,
      Math.min(buffer, capacity * size),
      (low, high, packets) => {
        delays.recordRange(low, high, packets);
        totalWork += (packets * (low + high)) / 2;
        maxWork = Math.max(maxWork, high);
      },
    );
    return {
      served: totals.packets * (1 - lostBytes / totals.bytes),
      lostBytes,
      maxPopulation: Math.max(0, Math.ceil(maxWork / size - TIE)),
      totalDelay: totalWork * byteTime,
      delayAfterEnd: ((backlog / size) * backlog * byteTime) / 2,
      delays,
      lossEpisodes,
    };
  }

  binned(): { bytes: Float64Array; bin: number } {
    return { bytes: this.bytes, bin: this.interval };
  }

  sampleSizes(): Uint32Array {
    return Uint32Array.of(Math.round(this.size));
  }

  private run(
    link: number,
    buffer: number,
    visit: Visitor,
  ): { lostBytes: number; lossEpisodes: number; backlog: number } {
    const { size } = this;
    const sent = (link / 8) * this.interval;
    // An arriving packet needs room for its own bytes.
    const limit = buffer - size;
    if (limit < 0) return { lostBytes: this.totals.bytes, lossEpisodes: 1, backlog: 0 };
    let [backlog, lostBytes, lossEpisodes, isInEpisode] = [0, 0, 0, false];
    for (const offered of this.bytes) {
      const unlimited = backlog + offered - sent;
      const next = Math.max(0, Math.min(limit, unlimited));
      // The backlog moves for this share of the interval, and then stays empty or full.
      const moving = next === unlimited ? 1 : (next - backlog) / (offered - sent);
      const lost = Math.max(0, unlimited - limit);
      const [whileMoving, whileLevel] = [moving * offered, (1 - moving) * Math.min(offered, sent)];
      if (whileMoving > 0) visit(size + Math.min(backlog, next), size + Math.max(backlog, next), whileMoving / size);
      if (whileLevel > 0) visit(size + next, size + next, whileLevel / size);
      if (lost > 0 && !isInEpisode) lossEpisodes++;
      isInEpisode = lost > 0 || (isInEpisode && next > 0);
      lostBytes += lost;
      backlog = next;
    }
    return { lostBytes, lossEpisodes, backlog };
  }
}
