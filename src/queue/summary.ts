// What simulateQueue and dimension return.
import type { TrafficStatistics } from './norros.js';
import type { QueueResult } from './queues.js';
import type { CurvePlan } from './curves.js';
import type { LinkDesign } from './search.js';
import type { Limits } from './targets.js';
import type { Words } from '../trace/info.js';

export interface TraceSummary {
  /** `words` is set if the packets stand for requests, and says whether their bytes are tokens. */
  input: { packets: number; bytes: number; seconds: number; words?: Words };
  /** How the input was read, in one line. */
  read: string;
  /** What made a model's trace, or placed the packets of a series. */
  seed?: string;
}

export interface QueueSummary extends TraceSummary {
  /** For each buffer, and in it for each capacity: the utilisations, then the links. */
  results: QueueResult[];
  warnings: string[];
}

/** Several traces through the same queues. A trace is named by its path, or else by its place, such as "trace 2". */
export interface QueueComparison {
  /** Those of each trace in turn. */
  results: (QueueResult & { trace: string })[];
  traces: (TraceSummary & { name: string })[];
  warnings: string[];
}

/** The quantity that was sought, by another method. Null where that method has no answer. */
type Alternative = { link?: number; buffer?: number } | null;

/** For a model, the figures are those of the run with the median answer. */
export interface DimensionResult extends LinkDesign {
  target: Limits;
  /** Which of `link` and `buffer` is the answer. The other was given. */
  sought: 'link' | 'buffer';
  /** The input, such as a series or its twin, cannot show bursts as short as the buffer's or the delay's. */
  atLeast?: true;
  /** For a model: the 5th and 95th percentiles of the answer over its runs. */
  range?: [number, number];
  /** What Poisson arrivals of the same mean rate and packet sizes would need. */
  poisson: Alternative;
  /** What Norros's formula gives for the mean, variance and H in `traffic`. */
  norros: Alternative;
}

/** For a model, `input` and `traffic` hold medians over its runs. */
export interface DimensionSummary extends TraceSummary {
  /** For each loss, delay and percentile in turn: every buffer, or every link. */
  results: DimensionResult[];
  traffic: TrafficStatistics;
  replications?: number;
  warnings: string[];
}

/** The rates in bits a second at each of the plan's values. Infinity stands for one that was not found. */
export interface RateCurve {
  plan: CurvePlan;
  rates: number[];
  /** For a model: the 5th and 95th percentiles of each. */
  ranges?: [number, number][];
  poisson: number[];
  norros: number[];
}
