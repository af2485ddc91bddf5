// What simulateQueue and dimension return.
import type { Words } from '../trace/info.js';
import type { CurvePlan } from './curves.js';
import type { TrafficStatistics } from './norros.js';
import type { QueueResult } from './queues.js';
import type { LinkDesign } from './search.js';
import type { PoolResult, RequestTotals } from './server-pool.js';
import type { Limits, WaitTarget } from './targets.js';

/** The hour of the counters that a capture was scaled to. */
export interface BusyHour {
  /** The seconds from the counters' first value to its start, and that moment as a date if they have dates. */
  offset: number;
  date?: string;
  /** The means of that hour and of the capture, in `unit` a second. */
  rate: number;
  captureRate: number;
  unit: 'bits' | 'arrivals';
  /** Their ratio: that hour has this many times the capture's users. */
  scale: number;
}

export interface Origin {
  /** How the input was read, in one line. */
  read: string;
  /** What made a model's trace, or placed the packets of a series. */
  seed?: string;
  /** As the options gave them. Both multiply the traffic of `busyHour`, if there is one. */
  scale?: number;
  growth?: number;
  busyHour?: BusyHour;
}

export interface TraceSummary extends Origin {
  /** `words` is set if the packets stand for requests, and says whether their bytes are tokens. */
  input: { packets: number; bytes: number; seconds: number; words?: Words };
}

export interface QueueSummary extends TraceSummary {
  /** For each buffer, and in it for each capacity: the utilisations, then the links. */
  results: QueueResult[];
  warnings: string[];
}

/** Several traces through the same queues. A trace is named by its path, or else by its place, such as "trace 2". */
export interface QueueComparison<Summary extends QueueSummary | ServersSummary = QueueSummary> {
  /** Those of each trace in turn. */
  results: (Summary['results'][number] & { trace: string })[];
  traces: (Omit<Summary, 'results' | 'warnings'> & { name: string })[];
  warnings: string[];
}

/** Requests before each number of servers. */
export interface ServersSummary<Result = PoolResult> extends Origin {
  results: Result[];
  input: RequestTotals;
  warnings: string[];
}

/** For a model, the figures are those of the run with the median answer. */
export interface LeastServers extends PoolResult {
  target: WaitTarget;
  /** The input, such as a series of counts, cannot show bursts as short as a request's stay. */
  atLeast?: true;
  /** For a model: the 5th and 95th percentiles of the answer over its runs. */
  range?: [number, number];
  /** If a twin was fitted: the servers that the log itself needs, and those that the twin needs with the same users. */
  score?: { log: number; twin: number };
  /** What Poisson arrivals of the same mean rate and service times would need. */
  poisson: { servers: number };
}

/** The least servers for each wait and percentile in turn. For a model, `input` is that of its run with the median load. */
export interface LeastServersSummary extends ServersSummary<LeastServers> {
  replications?: number;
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
