import { aliasValue } from '../shared/alias';
import { binomial } from '../shared/binomial';
import { poissonTable } from '../shared/count-table';
import { nextUniform, nextWord, seedStream } from '../shared/random';
import { Law } from './law';
import { Ledger } from './ledger';

/** 2^54: past every position in a trace. All who stay longer are counted as leaving just before it. */
const END_OF_TIME: f64 = 18014398509481984.0;

/**
 * The Poisson(mean) customers who are there just before sample 0, with residual lives (§3.1). A residual life of k
 * ends at sample k − 1. Time is halved again and again, and a binomial with a stream of its own shares them between
 * the halves, so any block can tell how many leave in it and no list of them is ever made.
 */
export class Incumbents {
  private readonly state: usize = heap.alloc(16);
  private readonly totals: usize;
  /** The current block's start and length, and how many have yet to leave in it. */
  private start: f64 = 0;
  private length: i32 = 0;
  private leaving: i32 = 0;

  constructor(private readonly law: Law) {
    this.totals = poissonTable(law.mean);
  }

  /** Of those who leave from `from` up to `to`, the share who do so before `middle`. */
  private shareBefore(from: f64, middle: f64, to: f64): f64 {
    const atFrom = this.law.outlasts(from);
    const all = atFrom - (to < END_OF_TIME ? this.law.outlasts(to) : 0);
    return all > 0 ? (atFrom - this.law.outlasts(middle)) / all : 0;
  }

  /** `length` is a power of two that divides `start`. */
  begin(ledger: Ledger, key: usize, purpose: u32, start: f64, length: i32): void {
    const state = this.state;
    seedStream(state, key, purpose, 0);
    let count = aliasValue(this.totals, u32(nextWord(state)), state);
    if (start === 0) ledger.add(0, count);
    for (let from: f64 = 0, half = END_OF_TIME / 2; half >= f64(length) && count > 0; half /= 2) {
      const middle = from + half;
      seedStream(state, key, purpose, i64(middle));
      const early = binomial(count, this.shareBefore(from, middle, middle + half), state);
      count = start < middle ? early : count - early;
      if (start >= middle) from = middle;
    }
    this.start = start;
    this.length = length;
    this.leaving = count;
  }

  /** Books those who leave in the block's next `count` samples: by samples while that takes fewer draws. */
  advance(ledger: Ledger, from: i32, count: i32, state: usize): void {
    if (this.leaving === 0) return;
    const start = this.start;
    const to = start + f64(from + count);
    let now = start + f64(from);
    let left = binomial(this.leaving, this.shareBefore(now, to, start + f64(this.length)), state);
    this.leaving -= left;
    for (; now + 1 < to && f64(left) > 4 * (to - now); now++) {
      const gone = binomial(left, this.shareBefore(now, now + 1, to), state);
      ledger.add(i32(now - start), -gone);
      left -= gone;
    }
    const high = this.law.outlasts(now);
    const low = this.law.outlasts(to);
    for (; left > 0; left--) {
      const time = floor(this.law.residualLife(low + nextUniform(state) * (high - low)));
      ledger.add(i32(max(now, min(time, to - 1)) - start), -1);
    }
  }
}
