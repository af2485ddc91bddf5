// The model file that a fit writes: the twin, and what the fit saw of the trace's counts.
import { type Moments, moments } from '../../analysis/descriptive.js';
import { Series } from '../../analysis/hurst/series.js';
import { whittle } from '../../analysis/hurst/whittle.js';
import { type Note, sentence } from '../../base/notes.js';
import { type Twin, TWIN_VERSION } from '../../models/twin/options.js';
import type { LinkFigures, LinkScore } from '../../queue/link-score.js';
import type { FlowScore } from '../flow-score.js';
import { decimals, digits } from './digits.js';

const HURST_RANGE = [0.01, 0.99];
const LINE = 120;

/** A model file: give it to `generate`, or save it as JSON. */
export type TwinModel = { version: number; type: 'twin' } & Partial<Twin> &
  Required<Pick<Twin, 'method' | 'correlation' | 'hurst' | 'lags' | 'load' | 'fitted'>>;

/** The count in each bin, with its statistics. */
export interface Counts {
  values: Float64Array;
  summary: Moments;
  /** Whittle's. Constant counts have none. */
  estimate?: ReturnType<typeof whittle>;
  hurst: number;
}

export function describeCounts(values: Float64Array): Counts {
  const summary = moments(values);
  const estimate = summary.sd > 0 ? whittle(new Series(values, summary)) : undefined;
  // Whittle's estimator finds nothing in a series that only alternates, which is H at its least.
  const hurst = Math.max(HURST_RANGE[0], Math.min(HURST_RANGE[1], estimate ? (estimate.h ?? 0) : 0.5));
  return { values, summary, estimate, hurst: decimals(hurst, 3) };
}

/** The errors of this many twins, against this many packets of the trace. */
export type Score = LinkScore & { twins: number; packets: number; flows?: FlowScore };

interface Findings {
  packets?: number;
  score?: Score;
  notes: Note[];
}

function storedErrors({ rate, delay }: LinkFigures): LinkFigures {
  return { rate: rate.map((error) => decimals(error, 3)), delay: delay.map((error) => decimals(error, 3)) };
}

/** The short fields come first, and those with no value are left out. */
export function assembleTwinFile(twin: Partial<Twin>, counts: Counts, { packets, score, notes }: Findings): TwinModel {
  const { method, interval, unit = 'packets', correlation, lags, load } = twin;
  const { hurst, summary } = counts;
  const [mean, sd] = [digits(summary.mean, 6), digits(summary.sd, 6)];
  const head = {
    version: TWIN_VERSION,
    type: 'twin',
    method,
    ...(interval !== undefined && { interval, unit }),
    correlation,
    hurst,
    lags,
    whole: counts.values.every(Number.isInteger),
    perBin: method === 'counts' && !load?.cycle ? undefined : { mean, variance: digits(sd * sd, 6) },
  };
  const fitted = {
    bins: summary.n,
    packets,
    mean,
    sd,
    skewness: decimals(summary.skewness, 3),
    hurst,
    lags,
    score: score && { ...score, ...storedErrors(score), low: storedErrors(score.low), high: storedErrors(score.high) },
    warnings: notes.map(sentence),
  };
  return JSON.parse(JSON.stringify({ ...head, ...twin, hurst, fitted })) as TwinModel;
}

function isPlain(value: unknown): boolean {
  return typeof value !== 'object' || value === null || (Array.isArray(value) && value.every(Number.isFinite));
}

/** A list of numbers, or of pairs of them, fills its lines. Anything else that is too long has a line for each item. */
function layOut(value: unknown, indent: string, used: number): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const [isList, inner] = [Array.isArray(value), `${indent}  `];
  const items = Object.entries(value).map(([key, item]) => {
    const name = isList ? '' : `${JSON.stringify(key)}: `;
    return name + layOut(item, inner, inner.length + name.length);
  });
  const oneLine = isList ? `[${items.join(', ')}]` : `{ ${items.join(', ')} }`;
  if (used + oneLine.length < LINE && !oneLine.includes('\n')) return oneLine;
  const fills = Array.isArray(value) && value.every(isPlain);
  const lines: string[] = [];
  for (const item of items) {
    if (fills && (lines.at(-1)?.length ?? LINE) + item.length + 2 < LINE) lines[lines.length - 1] += `, ${item}`;
    else lines.push(inner + item);
  }
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}

/** JSON that fits on a screen or two, where JSON.stringify would give each number a line. */
export function modelText(model: object): string {
  return `${layOut(model, '', 0)}\n`;
}
