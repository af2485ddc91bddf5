// What `compare` returns, and what its reader should know before trusting the figures.
import type { Note } from '../../base/notes.js';
import { counted, figure } from '../../base/text.js';
import type { LinkScore } from '../../queue/link-score.js';
import type { Words } from '../../trace/info.js';
import type { FlowFigures, FlowScore } from '../flow-score.js';
import { type Count, type PartSummary, describePart } from './part.js';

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
  /** If both this trace and the real one are captures, or twins with flows. */
  flows?: FlowFigures;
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
  /** The relative errors of its six figures on the link, and how alike its flows are. */
  score?: LinkScore & { flows?: FlowScore };
  /** The word of the headline: whether all six are within their tolerances. With no `score` it is `unknown`. */
  verdict: 'close' | 'unlike' | 'unknown';
  notCompared: NotCompared[];
}

export interface Comparison {
  version: 1;
  real: ComparedTrace;
  others: OtherTrace[];
  /** The width of a bin in seconds, unless the real trace has no time scale, and what a bin counts. */
  bin?: number;
  count?: Count;
  /** What the real trace's packets and bytes stand for, if they are requests or tokens. */
  words?: Words;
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

/** Under long-range dependence a longer trace has larger bursts, so lengths further apart than this do not compare well. */
const MAX_LENGTH_RATIO = 2;
/** Mean rates further apart than this more likely come from a wrong unit than from the traffic. */
const MAX_RATE_RATIO = 100;
/** With fewer packets than this many times the largest buffer, that buffer alone holds a noticeable part of the trace. */
const MIN_BUFFERS_OF_TRAFFIC = 2;

function isFarFromOne(ratio: number, limit: number): boolean {
  return ratio > limit || ratio < 1 / limit;
}

function* mismatchNotes(real: ComparedTrace, { name: about, used, figures }: OtherTrace): Generator<Note> {
  const length =
    real.used.seconds && used.seconds !== undefined ? used.seconds / real.used.seconds : used.rows / real.used.rows;
  if (isFarFromOne(length, MAX_LENGTH_RATIO)) {
    const says = `${figure(length, 2)} times as long as the real trace, and longer traffic has larger bursts`;
    const remedy = used.whole ? '`duration` compares equal lengths' : 'raise `limit`, or give a `duration`';
    yield { code: 'other-length', about, says, remedy };
  }
  const rate = (['packetRate', 'bitRate'] as const)
    .map((key) => Number(figures[key] ?? NaN) / Number(real.figures[key] ?? NaN))
    .find((ratio) => isFarFromOne(ratio, MAX_RATE_RATIO));
  if (rate === undefined) return;
  const says = `its mean rate is ${figure(rate, 2)} times the real one`;
  yield { code: 'other-rate', about, says, remedy: 'check the units of both' };
}

/** `binsOnLink` is Infinity unless only the first bins of a series went on the link. */
export function* comparisonWarnings(comparison: Omit<Comparison, 'warnings'>, binsOnLink: number): Generator<Note> {
  const { real, others, link } = comparison;
  const { name: about, used } = real;
  if (!used.whole) {
    const says = `compared ${describePart(used, comparison.words)}, and as long a part of the others`;
    yield { code: 'part-compared', about, says, remedy: '`limit` and `duration` set how much' };
  }
  for (const other of others) yield* mismatchNotes(real, other);
  if (binsOnLink < Infinity) {
    const says = `only the first ${counted(binsOnLink, 'bin')} went on the link`;
    yield { code: 'part-on-link', says, remedy: '`limit` sets how many packets do' };
  }
  const largest = Math.max(...(link?.buffers ?? []));
  if (used.kind === 'packets' && used.rows < MIN_BUFFERS_OF_TRAFFIC * largest) {
    const says = `${counted(used.rows, comparison.words?.arrival ?? 'packet')} hardly fill a buffer of ${figure(largest)}, so the rate for that buffer says little`;
    yield { code: 'few-packets', about, says };
  }
}
