// What `compare` returns, and `--json` prints.
import type { LinkScore } from '../../queue/link-score.js';
import type { Count, PartSummary } from './part.js';

/** Null where a trace has no such figure, as a constant one has no H. */
export type Figure = number | null;

export interface DistributionFigures {
  mean: Figure;
  /** At each of the comparison's `axes.probabilities`. */
  quantiles: Figure[];
  /** The Kolmogorov–Smirnov distance from the real trace's distribution: 0 if they are equal, and at most 1. */
  ks: Figure;
  /** The Wasserstein distance from it, as a share of the real trace's mean absolute value. */
  wasserstein: Figure;
}

/** One trace's figures. A group is absent if the trace lacks what it takes; `notCompared` then says why. */
export interface Figures {
  /** Packets a second, and bits a second. */
  packetRate?: Figure;
  bitRate?: Figure;
  /** Of the packets, in bytes and seconds. */
  sizes?: DistributionFigures;
  gaps?: DistributionFigures;
  /** Of the amount in a bin. `autocorrelation` is at each of `axes.lags`. */
  bins?: DistributionFigures & { sd: Figure; skewness: Figure; max: Figure; autocorrelation: Figure[] };
  /** At each of `axes.scales`: the variance of the mean amount per bin, and log₂ of the wavelet energy. */
  scales?: { variance: Figure[]; waveletEnergy: Figure[] };
  hurst?: { whittle: Figure; localWhittle: Figure };
  link?: {
    /** The least rate, in `link.unit`, that loses `link.loss` with each of `link.buffers`. */
    rate: number[];
    /** The mean delay in seconds at each of `link.utilizations`. */
    delay: number[];
    /** The same at each of `axes.utilizations`, with that buffer and with an unbounded one. */
    boundedDelay: number[];
    unboundedDelay: number[];
  };
}

export interface NotCompared {
  what: 'sizes' | 'gaps' | 'bins' | 'link';
  why: string;
}

export interface ComparedTrace {
  name: string;
  /** One line that says how the file was read. */
  read: string;
  /** For a model, the median trace. */
  used: PartSummary;
  /** For a model, the median of each figure over its seeds. */
  figures: Figures;
}

export interface OtherTrace extends ComparedTrace {
  /** A model's seeds are the `count` whole numbers from `first`. */
  seeds?: { first: number; count: number };
  /** A model's 5th and 95th percentiles of each figure over its seeds. */
  low?: Figures;
  high?: Figures;
  /** The relative errors of its six figures on the link. */
  score?: LinkScore;
  notCompared: NotCompared[];
}

export interface Comparison {
  version: 1;
  real: ComparedTrace;
  others: OtherTrace[];
  /** The width of a bin in seconds, unless the real trace has no time scale, and what a bin counts. */
  bin?: number;
  count?: Count;
  /** The link of the six figures. Its buffers are in mean packets of the real trace, and its utilizations are that trace's. */
  link?: {
    /** Packets a second if the real trace has no sizes. */
    unit: 'bit/s' | 'packets/s';
    loss: number;
    buffers: number[];
    utilizations: number[];
    delayBuffer: number;
    /** In bytes. */
    meanSize?: number;
    /** The real trace is a series, so every trace's packets were placed at random within its bins. */
    placed: boolean;
  };
  /** Where the lists of figures are taken. Lags and scales are in bins. */
  axes: { probabilities: number[]; lags: number[]; scales: number[]; utilizations: number[] };
  warnings: string[];
}
