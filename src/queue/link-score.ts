// How far twins are from a real trace on a link that serves by size: the six figures of
// bench/baselines/link_score.cpp, in about six passes over a trace where that program takes 57.
import { quantile } from '../base/numeric/quantile.js';
import { alternatives, figure } from '../base/text.js';
import { type Arrivals, serveFluid, withDoubles } from './fluid-links.js';

/** The buffers of the three rates, in mean packets of the real trace. */
export const SCORE_BUFFERS = [32, 256, 2048];
/** The real trace's utilizations of the links of the three delays. */
export const SCORE_UTILIZATIONS = [0.3, 0.5, 0.7];
/** The buffer of the three delays, in mean packets of the real trace. */
export const DELAY_BUFFER = 256;
/** The share of the bytes that each of the three rates may lose. */
export const SCORE_LOSS = 0.01;

/** Rates are searched on a geometric grid from 0.1 to 10,000 times the mean rate. Its steps are 0.0044% apart. */
const GRID = { lowest: 0.1, logRange: Math.log(1e5), steps: 2 ** 18 };
/** After this many passes a search only bisects, which bounds it on a trace that misleads Newton's method. */
const MAX_NEWTON_PASSES = 10;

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

function volumeOf({ size }: Arrivals): number {
  let volume = 0;
  for (let packet = 0; packet < size.length; packet++) volume += size[packet];
  return volume;
}

/** Returns undefined if the trace has no mean rate: it has no bytes, or no two times that differ. */
export function linkScale(real: Arrivals): LinkScale | undefined {
  const { time } = real;
  const volume = volumeOf(real);
  const meanRate = volume / (time[time.length - 1] - time[0]);
  return meanRate > 0 && meanRate < Infinity ? { meanRate, meanSize: volume / time.length } : undefined;
}

/**
 * Finds the first step of the grid whose rate loses no more than is allowed. Each pass tries two neighbouring steps:
 * either the answer is the second, or their slope gives a step of Newton's method on the logarithm of the loss.
 */
class RateSearch {
  /** The answer is above `low`, and no higher than `high`. */
  private low = 0;
  private high = GRID.steps;
  private step = 0;
  private passes = 0;

  constructor(
    private readonly meanRate: number,
    private readonly allowed: number,
  ) {
    this.moveTo(meanRate);
  }

  get isDone(): boolean {
    return this.high - this.low <= 1;
  }

  get answer(): number {
    return this.rateAt(this.high);
  }

  get ratesToTry(): number[] {
    return [this.rateAt(this.step), this.rateAt(this.step + 1)];
  }

  /** Takes the volumes lost at `ratesToTry`. */
  update(lost: number, lostAtNext: number): void {
    if (this.isDone) return;
    const { step, allowed } = this;
    const [rate, nextRate] = this.ratesToTry;
    if (lostAtNext > allowed) this.low = step + 1;
    else if (lost > allowed) [this.low, this.high] = [step, step + 1];
    else this.high = Math.max(1, step);
    const slope = Math.log(lostAtNext / lost) / (nextRate - rate);
    if (++this.passes > MAX_NEWTON_PASSES) this.moveTo(NaN);
    else this.moveTo(lost > 0 ? rate + Math.log(allowed / lost) / slope : this.rateBelow(rate));
  }

  /** A rate that loses nothing has no slope. The answer is seldom far below the mean rate, so go half-way to that. */
  private rateBelow(rate: number): number {
    return this.low > 0 ? NaN : Math.sqrt(rate * 0.8 * Math.min(rate, this.meanRate));
  }

  /** Bisects if the rate is NaN or outside the bracket. */
  private moveTo(rate: number): void {
    const { low, high } = this;
    const step = Math.floor((Math.log(rate / this.meanRate / GRID.lowest) / GRID.logRange) * GRID.steps);
    this.step = step >= low && step < high ? step : Math.floor((low + high) / 2);
  }

  private rateAt(step: number): number {
    return this.meanRate * GRID.lowest * Math.exp((GRID.logRange * step) / GRID.steps);
  }
}

/** The least rates, in bytes a second, that lose `SCORE_LOSS` of a trace's bytes, and its mean delays in seconds. */
export function linkFigures(arrivals: Arrivals, { meanRate, meanSize }: LinkScale): LinkFigures {
  const trace = withDoubles(arrivals);
  const allowed = SCORE_LOSS * volumeOf(trace);
  const searches = SCORE_BUFFERS.map(() => new RateSearch(meanRate, allowed));
  while (!searches.every(({ isDone }) => isDone)) {
    const links = searches.flatMap(({ ratesToTry }, index) =>
      ratesToTry.map((rate) => ({ rate, buffer: SCORE_BUFFERS[index] * meanSize })),
    );
    const outcomes = serveFluid(trace, links);
    searches.forEach((search, index) => search.update(outcomes[2 * index].lost, outcomes[2 * index + 1].lost));
  }
  const links = SCORE_UTILIZATIONS.map((load) => ({ rate: meanRate / load, buffer: DELAY_BUFFER * meanSize }));
  return { rate: searches.map(({ answer }) => answer), delay: serveFluid(trace, links).map(({ delay }) => delay) };
}

/** Names the buffers whose rate is only the end of the search. Two traces that both reach it seem to agree. */
export function* unreachedRateNotes({ rate }: LinkFigures, { meanRate }: LinkScale): Generator<string> {
  const highest = GRID.lowest * Math.exp(GRID.logRange);
  const buffers = SCORE_BUFFERS.filter((_, index) => rate[index] / meanRate > highest * (1 - 1e-9));
  if (buffers.length === 0) return;
  const unreached = `with a buffer of ${alternatives(buffers)} packets, even ${figure(Math.round(highest))} times the mean rate loses over ${100 * SCORE_LOSS}%`;
  yield `${unreached}, so that figure says nothing: a few huge packets overfill it, or the packets of one tick do, which \`spread\` mends`;
}

/** The relative errors of the twins' figures. There must be at least one twin. */
export function linkScore(real: LinkFigures, twins: readonly LinkFigures[]): LinkScore {
  const errorsAt = (probability: number): LinkFigures => {
    const errors = (kind: keyof LinkFigures): number[] =>
      real[kind].map((truth, index) => {
        const sorted = Float64Array.from(twins, (twin) => twin[kind][index]).sort();
        return quantile(sorted, probability) / truth - 1;
      });
    return { rate: errors('rate'), delay: errors('delay') };
  };
  return { ...errorsAt(0.5), low: errorsAt(0.05), high: errorsAt(0.95) };
}
