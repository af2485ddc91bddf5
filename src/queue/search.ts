// The least link rate, or the least buffer, at which a workload meets a target.
import type { DelayPercentiles } from './delay-histogram.js';
import { type Found, leastValue, type Search } from './least-value.js';
import type { Probe } from './probes.js';
import { meanRate, resultOf } from './queues.js';
import { MAX_LINK, MIN_LINK } from './server-settings.js';
import { lateShareOf, type Limits, type Target } from './targets.js';
import type { Workload } from './workload.js';

const TOLERANCE = 0.002;
/** Multiples of the mean rate, and of the largest packet. */
const RATE_GUESSES = [0.95, 1.25, 1.65, 2.2, 3, 4.5, 8, 20];
const BUFFER_GUESSES = [1, 4, 16, 64, 256, 1024, 4096, 16384];
/** A short trace has the most ragged loss, and can afford the widest look around the answer. */
const MAX_NEIGHBOUR_ROUNDS = 8;
const NEIGHBOUR_BUDGET = 2 ** 20;

/** A link that meets a target, and how the trace fares on it. */
export interface LinkDesign {
  /** In bytes; null if unbounded. */
  buffer: number | null;
  /** In bits a second. */
  link: number;
  utilization: number;
  byteLossRate: number;
  dropRate: number;
  meanDelay: number;
  delay: DelayPercentiles;
}

/** Whether the link accepts more than it can send in the trace's time, so that only the trace's end saves it. */
export function isOverloaded({ utilization, byteLossRate }: LinkDesign): boolean {
  return utilization * (1 - byteLossRate) > 1.01;
}

export interface Solution extends Found {
  result: LinkDesign;
  /** The busy periods in which a packet was dropped. */
  lossEpisodes: number;
  /** The delay at the target's percentile, if it has one. */
  delayAtPercentile?: number;
}

/** Whether each link meets its own limits. One pass over the workload tests eight. */
export function testLinks(workload: Workload, links: readonly (Limits & Probe)[]): boolean[] {
  const { packets, bytes } = workload.totals;
  // Only a probe with a delay counts packets.
  const probes = links.map((link) => (link.lossOf === 'packets' ? { ...link, delay: link.delay ?? Infinity } : link));
  return workload.probe(probes).map(({ lostBytes, served, late }, index) => {
    const { loss = 1, lossOf, delay } = links[index];
    const lost = lossOf === 'packets' ? (packets - served) / packets : lostBytes / bytes;
    return lost <= loss && (delay === undefined || late / served <= lateShareOf(links[index]));
  });
}

/** Searches for the rate if the target gives a buffer, and for the buffer if it gives a link. */
export function search(workload: Workload, target: Target, effort: Partial<Search> = {}): Found | undefined {
  const { totals } = workload;
  const { link, buffer } = target;
  // A smaller buffer only shortens the delay, so the delay has no say in the least buffer.
  const limits = link === undefined ? target : { ...target, delay: undefined };
  const passes = (values: number[]): boolean[] =>
    testLinks(
      workload,
      values.map((value) => ({ ...limits, link: link ?? value, buffer: buffer ?? value })),
    );
  const mean = meanRate(totals);
  const range =
    link === undefined
      ? { guesses: RATE_GUESSES.map((times) => times * mean), min: MIN_LINK, max: MAX_LINK }
      : { guesses: BUFFER_GUESSES.map((times) => times * totals.largest), min: 1, max: Math.ceil(2 * totals.bytes) };
  const neighbourRounds = Math.min(MAX_NEIGHBOUR_ROUNDS, Math.ceil(NEIGHBOUR_BUDGET / totals.packets));
  return leastValue({ passes, ...range, tolerance: TOLERANCE, neighbourRounds, ...effort });
}

/**
 * The answer, raised to `floor` if it is less. Undefined if no rate meets the target, as when packets that arrive
 * together overfill the buffer.
 */
export function solve(workload: Workload, target: Target, floor = 0): Solution | undefined {
  const least = search(workload, target);
  if (!least) return undefined;
  const found = least.value < floor ? { value: floor } : least;
  const server = { link: target.link ?? found.value, buffer: target.buffer ?? found.value, capacity: Infinity };
  const outcome = workload.serve(server);
  const { buffer, utilization, byteLossRate, dropRate, meanDelay, delay } = resultOf(server, outcome, workload.totals);
  return {
    ...found,
    result: { buffer, link: server.link, utilization, byteLossRate, dropRate, meanDelay, delay },
    lossEpisodes: outcome.lossEpisodes ?? 0,
    ...(target.delay !== undefined && { delayAtPercentile: outcome.delays.quantile(1 - lateShareOf(target)) }),
  };
}
