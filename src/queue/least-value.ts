// The least value that passes a test, where eight values can be tested for the price of one.
import { LANES } from './probes.js';

/** The ratio between the neighbours that are tested. */
const NEIGHBOUR_STEP = 0.995;
/** The ratio between the values that look for a missing end of the bracket. */
const WIDENING = 4;
const LANES_BELOW = 6;

export interface Search {
  passes(values: number[]): boolean[];
  /** The values to test first. */
  guesses: number[];
  min: number;
  max: number;
  /** The bracket is narrowed until its ends differ by no more than this share. */
  tolerance: number;
  /** How many rounds of eight tests go to the neighbourhood. Each reaches 3% further down, and 1% further up. */
  neighbourRounds: number;
}

export interface Found {
  value: number;
  /** The largest value above it that was seen to fail. */
  failsAt?: number;
}

/** A whole number of four significant digits, so that an answer is printed exactly as it was tested. */
function rounded(value: number): number {
  return Math.round(Number(value.toPrecision(4)));
}

function geometric(from: number, ratio: number, count: number): number[] {
  return Array.from({ length: count }, (_, step) => from * ratio ** (step + 1));
}

/**
 * Spends all eight tests on one question. Undefined if not even `max` passes.
 *
 * The test need not be monotonic. When packets are dropped whole, a slightly faster link or larger buffer can admit a
 * packet that then crowds out a bigger one. So the search narrows a bracket, and then tests the neighbourhood of what it found.
 */
export function leastValue({ passes, guesses, min, max, tolerance, neighbourRounds }: Search): Found | undefined {
  const passed: number[] = [];
  const failed: number[] = [];

  /** Returns false if all the values had been tested before. */
  function test(wanted: number[]): boolean {
    const distinct = new Set(wanted.map((value) => Math.max(min, Math.min(max, rounded(value)))));
    const values = [...distinct].filter((value) => !passed.includes(value) && !failed.includes(value));
    if (values.length > 0) passes(values).forEach((passes, index) => (passes ? passed : failed).push(values[index]));
    return values.length > 0;
  }

  function narrow(high: number): boolean {
    const low = Math.max(0, ...failed.filter((value) => value < high));
    if (high === Infinity) return test(geometric(low, WIDENING, LANES));
    if (low === 0) return test(geometric(high, 1 / WIDENING, LANES));
    return high > low * (1 + tolerance) && test(geometric(low, (high / low) ** (1 / (LANES + 1)), LANES));
  }

  function testNeighbours(value: number): void {
    const below = geometric(value, NEIGHBOUR_STEP, LANES_BELOW * neighbourRounds);
    test([...below, ...geometric(value, 1 / NEIGHBOUR_STEP, (LANES - LANES_BELOW) * neighbourRounds)]);
  }

  test(guesses);
  while (true) {
    const value = Math.min(...passed);
    if (narrow(value)) continue;
    if (value === Infinity) return undefined;
    testNeighbours(value);
    if (Math.min(...passed) < value) continue;
    const failsAt = Math.max(...failed);
    return failsAt > value ? { value, failsAt } : { value };
  }
}

/** A bisection on a geometric grid, of which several can share each pass. It takes the test to be monotonic. */
export class Bracket {
  /** The answer is above step `low` and no higher than step `high`. */
  low = 0;
  high: number;

  constructor(
    private readonly lowest: number,
    private readonly highest: number,
    private readonly steps: number,
  ) {
    this.high = steps;
  }

  get isDone(): boolean {
    return this.high - this.low <= 1;
  }

  valueAt(step: number): number {
    return this.lowest * (this.highest / this.lowest) ** (step / this.steps);
  }

  /** The step to test next: the one just below `guess` if that is inside the bracket, and otherwise the middle. */
  next(guess = NaN): number {
    const step = Math.floor((Math.log(guess / this.lowest) / Math.log(this.highest / this.lowest)) * this.steps);
    return step >= this.low && step < this.high ? step : Math.floor((this.low + this.high) / 2);
  }

  record(step: number, passes: boolean): void {
    if (passes) this.high = Math.max(1, Math.min(this.high, step));
    else this.low = Math.max(this.low, step);
  }
}
