// The tables that the terminal and the page both show. The first row holds the headings.
import type { Analysis } from '../analysis/analyze.js';
import { wholePercent } from '../analysis/descriptive.js';
import {
  ESTIMATOR_NAMES,
  ESTIMATOR_TITLES,
  type EstimatorName,
  NOT_CHOSEN,
  type HurstEstimates,
} from '../analysis/hurst/estimators.js';
import { describePeriod } from '../analysis/period.js';
import type { TailEstimates } from '../analysis/tail/estimates.js';
import type { TailAnalysis } from '../analysis/tail/tail.js';
import { figure } from '../base/text.js';
import { timeText } from '../base/units.js';
import type { Words } from '../trace/info.js';
import { PACKET_WORDS } from '../trace/words.js';

/** Rewrites the option names in a message for the reader, as the command does into flags. */
export type Spelling = (message: string) => string;

/** Where a series came from, and what is known of its units. */
export interface Source {
  name: string;
  /** What the values are. */
  column?: string;
  /** The seconds that a value stands for. */
  interval?: number;
  input?: { packets: number; bytes: number; words?: Words };
  /** How the file was read. */
  read?: string;
}

export const TAIL_TITLES: Record<keyof TailEstimates, string> = {
  hill: 'Hill',
  smoothHill: 'Smoothed Hill',
  altHill: 'Alternative Hill',
  altSmoothHill: 'Alternative smoothed Hill',
  qq: 'QQ',
};

/** What the values are, as people call it: a log's bins count requests or tokens, and not packets or bytes. */
export function valueName({ column = 'value', input }: Source): string {
  const { arrival, size } = input?.words ?? PACKET_WORDS;
  return column === 'packets' ? `${arrival}s` : column === 'bytes' ? `${size}s` : column === 'gap' ? 'gap (s)' : column;
}

export function sourceFacts(source: Source): Record<string, string> {
  const { interval, input } = source;
  const { arrival, size } = input?.words ?? PACKET_WORDS;
  return {
    ...(input && { [`${arrival}s`]: figure(input.packets) }),
    ...(input && input.bytes > 0 && { [`${size}s`]: figure(input.bytes) }),
    ...(valueName(source) !== 'value' && { measured: valueName(source) }),
    ...(interval && { interval: timeText(interval) }),
  };
}

export function tailFacts({ n, positive, ccdf }: TailAnalysis): Record<string, string> {
  const largest = ccdf.at(-1);
  return { values: figure(n), 'above 0': figure(positive), ...(largest && { largest: figure(largest.x) }) };
}

export function seriesFacts(
  { n, mean, sd, skewness, min, max, acf, removed }: Analysis,
  interval?: number,
): Record<string, string> {
  // Enough digits to show the variation of a series that lies far from 0.
  const digits = sd > 0 ? Math.min(15, 4 + Math.max(0, Math.floor(Math.log10(Math.abs(mean) / sd)))) : 4;
  return {
    values: figure(n),
    mean: figure(mean, digits),
    sd: figure(sd),
    skewness: figure(skewness, 3),
    range: `${figure(min, digits)} to ${figure(max, digits)}`,
    ...(removed && {
      'cycle removed': `${describePeriod(removed.period, interval)}, ${wholePercent(removed.share)} of the variance`,
    }),
    ...(acf.length > 1 && { 'lag-1 correlation': acf[1].toFixed(3) }),
  };
}

function fittedOver(name: EstimatorName, { range = [], m }: { range?: number[]; m?: number }): string {
  if (m !== undefined) return `${name === 'whittle' ? 'all' : 'lowest'} ${figure(m)} freq.`;
  const unit = name === 'wavelet' ? 'octaves' : name === 'rs' || name === 'dfa' ? 'windows' : 'blocks';
  return `${unit} ${range.map((end) => figure(end)).join('–')}`;
}

export function hurstRows(hurst: HurstEstimates, spell: Spelling): string[][] {
  const rows = ESTIMATOR_NAMES.filter((name) => hurst[name].skipped !== NOT_CHOSEN).map((name) => {
    const estimate = hurst[name];
    if (estimate.skipped !== undefined) return [ESTIMATOR_TITLES[name], spell(`skipped: ${estimate.skipped}`)];
    const interval = 'ci' in estimate ? estimate.ci.map((end) => end.toFixed(3)).join(' to ') : '';
    const isBound = 'atBound' in estimate && estimate.atBound;
    return [
      ESTIMATOR_TITLES[name],
      estimate.h.toFixed(3),
      isBound ? 'at its bound' : interval,
      fittedOver(name, estimate),
    ];
  });
  return [['Estimator', 'H', '95% interval', 'Fitted over'], ...rows];
}

export function tailRows(estimates: TailEstimates): string[][] {
  const rows = Object.entries(TAIL_TITLES).map(([name, title]) => {
    const estimate = estimates[name as keyof TailEstimates];
    if (estimate.skipped !== undefined) return [title, `skipped: ${estimate.skipped}`];
    const { alpha, ci, k, threshold } = estimate;
    return [title, alpha.toFixed(3), ci.map((end) => end.toFixed(3)).join(' to '), figure(k), figure(threshold)];
  });
  return [['Estimator', 'α', '95% interval', 'k', 'Threshold'], ...rows];
}

/** A page's subtitle, followed by how its file was read. */
export function withReading(subtitle: string, { read }: Source, spell: Spelling): string {
  return read ? `${subtitle}. Read as ${spell(read)}` : subtitle;
}
