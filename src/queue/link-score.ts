// How far twins are from a real trace on a link that serves by size: the six figures of
// bench/baselines/link_score.cpp, in about six passes over a trace where that program takes 57.
import { type Note, note } from '../base/notes.js';
import { quantileOfEach } from '../base/numeric/quantile.js';
import { alternatives, figure } from '../base/text.js';
import { PACKET_WORDS } from '../trace/words.js';
import { sumSizes } from './kernel.js';
import { Bracket } from './least-value.js';
import { Probes } from './probes.js';
import type { Arrivals } from './servers.js';

/** The buffers of the three rates, in mean packets of the real trace. */
export const SCORE_BUFFERS = [32, 256, 2048];
/** The real trace's utilizations of the links of the three delays. */
export const SCORE_UTILIZATIONS = [0.3, 0.5, 0.7];
/** The buffer of the three delays, in mean packets of the real trace. */
export const DELAY_BUFFER = 256;
/** The share of the bytes that each of the three rates may lose. */
export const SCORE_LOSS = 0.01;
/** A twin is like its trace if no rate and no delay has a larger relative error than this. */
export const SCORE_TOLERANCE = { rate: 0.15, delay: 0.25 };

/** Rates are searched on a geometric grid from 0.1 to 10,000 times the mean rate. Its steps are 0.0044% apart. */
const GRID = { lowest: 0.1, highest: 1e4, steps: 2 ** 18 };
/** After this many passes a search only bisects, which bounds it on a trace that misleads Newton's method. */
const MAX_NEWTON_PASSES = 10;
/** A step of Newton's method that is under this share of the rate leaves an error of under 1%, and usually under 0.01%. */
const SHORT_STEP = 0.02;

/** The real trace's means, which set the links for it and for all its twins. */
export interface LinkScale {
  /** Bytes a second, from the first packet to the last. */
  meanRate: number;
  meanSize: number;
}

/** Three rates, one for each of `SCORE_BUFFERS`, and three delays, one for each of `SCORE_UTILIZATIONS`. */
export interface LinkFigures {
  rate: number[];
  delay: number[];
}

/** The twins' figures as relative errors: −0.46 is 46% too little. */
export interface LinkScore extends LinkFigures {
  /** The 5th and 95th percentiles of the twins' errors. `rate` and `delay` are those of their median. */
  low: LinkFigures;
  high: LinkFigures;
}

/** Returns undefined if the trace has no mean rate: it has no bytes, or no two times that differ. */
export function linkScale({ time, size }: Arrivals): LinkScale | undefined {
  const volume = sumSizes(size).bytes;
  const meanRate = volume / (time[time.length - 1] - time[0]);
  return meanRate > 0 && meanRate < Infinity ? { meanRate, meanSize: volume / time.length } : undefined;
}

/** Links in bytes a second that admit the part of a packet that fits, as those of the baseline do. */
function serve(
  trace: Arrivals,
  links: { rate: number; buffer: number }[],
  delay?: number,
): ReturnType<Probes['results']> {
  const probes = new Probes(
    links.map(({ rate, buffer }) => ({ link: 8 * rate, buffer, delay })),
    true,
  );
  probes.add(trace);
  return probes.results();
}

/** The mean seconds from an arrival until the link has sent all that it then holds. `buffer` is in mean packets. */
export function meanDelays(trace: Arrivals, scale: LinkScale, utilizations: number[], buffer = DELAY_BUFFER): number[] {
  const links = utilizations.map((share) => ({ rate: scale.meanRate / share, buffer: buffer * scale.meanSize }));
  return serve(trace, links, Infinity).map(
    ({ backlogSum }, index) => backlogSum / links[index].rate / Math.max(1, trace.time.length),
  );
}

/**
 * For each buffer, the first rate of the grid that loses no more than `SCORE_LOSS`. Each pass tries two neighbouring
 * rates: either the answer is the second, or their slope gives a step of Newton's method on the logarithm of the loss.
 * With `near`, it begins at those rates, takes the loss itself, which is nearly straight there, and ends with the first
 * short step. That halves the passes.
 */
function leastRates(trace: Arrivals, { meanRate, meanSize }: LinkScale, near?: number[]): number[] {
  const allowed = SCORE_LOSS * sumSizes(trace.size).bytes;
  const brackets = SCORE_BUFFERS.map(() => new Bracket(GRID.lowest * meanRate, GRID.highest * meanRate, GRID.steps));
  const guesses = brackets.map((_, index) => near?.[index] ?? meanRate);
  const found: number[] = [];
  for (let pass = 0; !brackets.every((_, index) => found[index] > 0); pass++) {
    const steps = brackets.map((bracket, index) => bracket.next(pass <= MAX_NEWTON_PASSES ? guesses[index] : NaN));
    const links = brackets.flatMap((bracket, index) =>
      [0, 1].map((above) => ({ rate: bracket.valueAt(steps[index] + above), buffer: SCORE_BUFFERS[index] * meanSize })),
    );
    const losses = serve(trace, links).map(({ lostBytes }) => lostBytes);
    brackets.forEach((bracket, index) => {
      const [lost, lostAtNext] = losses.slice(2 * index);
      const [{ rate }, { rate: nextRate }] = links.slice(2 * index);
      bracket.record(steps[index], lost <= allowed);
      bracket.record(steps[index] + 1, lostAtNext <= allowed);
      const slope = Math.log(lostAtNext / lost) / (nextRate - rate);
      // A rate that loses nothing has no slope. The answer is seldom far below the mean rate, so go half-way to that.
      const below = bracket.low > 0 ? NaN : Math.sqrt(rate * 0.8 * Math.min(rate, meanRate));
      const change = near ? allowed / lost - 1 : Math.log(allowed / lost);
      guesses[index] = lost > 0 ? rate + change / slope : below;
      if (bracket.isDone) found[index] = bracket.valueAt(bracket.high);
      else if (near && lostAtNext > 0 && Math.abs(guesses[index] / rate - 1) < SHORT_STEP)
        found[index] = guesses[index];
    });
  }
  return found;
}

/**
 * The least rates, in bytes a second, that lose `SCORE_LOSS` of a trace's bytes, and its mean delays in seconds.
 * Given rates that they are `near`, they are found sooner and less exactly.
 */
export function linkFigures(trace: Arrivals, scale: LinkScale, near?: number[]): LinkFigures {
  return { rate: leastRates(trace, scale, near), delay: meanDelays(trace, scale, SCORE_UTILIZATIONS) };
}

/** Names the buffers whose rate is only the end of the search. Two traces that both reach it seem to agree. */
export function unreachedRateNotes({ rate }: LinkFigures, { meanRate }: LinkScale, words = PACKET_WORDS): Note[] {
  const buffers = SCORE_BUFFERS.filter((_, index) => rate[index] / meanRate > GRID.highest * (1 - 1e-9));
  if (buffers.length === 0) return [];
  const unreached = `with a buffer of ${alternatives(buffers)} ${words.arrival}s, even ${figure(GRID.highest)} times the mean rate loses over ${100 * SCORE_LOSS}%`;
  const why = `a few huge ${words.arrival}s overfill it, or the ${words.arrival}s of one tick do, which \`spread\` mends`;
  return [note('rate-unreached', `${unreached}, so that figure says nothing: ${why}`)];
}

/** The relative errors of the twins' figures. There must be at least one twin. */
export function linkScore(real: LinkFigures, twins: readonly LinkFigures[]): LinkScore {
  const errorsAt = (probability: number): LinkFigures => {
    const { rate, delay } = quantileOfEach(twins, probability);
    return {
      rate: rate.map((each, index) => each / real.rate[index] - 1),
      delay: delay.map((each, index) => each / real.delay[index] - 1),
    };
  };
  return { ...errorsAt(0.5), low: errorsAt(0.05), high: errorsAt(0.95) };
}
