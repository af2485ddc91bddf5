import { counted, figure } from '../../src/base/text.js';
import { SCORE_BUFFERS, SCORE_UTILIZATIONS } from '../../src/queue/link-score.js';
import { meanSize } from '../../src/trace/size-mix.js';
import { PACKET_WORDS } from '../../src/trace/words.js';
import type { TwinModel } from '../../src/twin/fit/twin-file.js';
import { SCORED_TABLES } from '../../src/twin/flow-score.js';

/** Half of the 95% interval of H, times the root of the length: 1.96 standard errors of about 0.66. */
const WHITTLE_INTERVAL = 1.3;
/** With fewer, the interval is wider than 0.2: two fifths of the way from no memory to the longest. */
const MIN_VALUES_FOR_H = 170;

const SPANS = [
  [604_800, 'week'],
  [86_400, 'day'],
] as const;

function signedPercent(error: number): string {
  const whole = Math.round(100 * error);
  return `${whole < 0 ? '−' : whole > 0 ? '+' : ''}${Math.abs(whole)}%`;
}

function cycleFact({ load, frames, interval }: TwinModel): string | undefined {
  const period = load?.cycle?.period;
  if (period === undefined) return undefined;
  if (load.cycle?.starts) return `the trace's slow profile, in ${counted(load.cycle.starts.length, 'step')}`;
  if (frames || interval === undefined) return `${figure(period, 4)} ${frames ? 'frames' : 'bins'}`;
  const [, span] = SPANS.find(([seconds]) => Math.abs((period * interval) / seconds - 1) < 1e-6) ?? [];
  return `${span ? `a ${span}` : `${figure(period * interval, 4)} s`}, from the trace's own phase`;
}

/** With its 95% interval, which is that of Whittle's estimate for fGn. Empty bins add nothing to what the packets show. */
function hurstFact({ hurst, correlation, frames, fitted, words = PACKET_WORDS }: TwinModel): string | undefined {
  const { bins, packets = Infinity } = fitted;
  // The counts of frames are those of a clock.
  if (frames && correlation === 'ack') return undefined;
  const values = Math.min(bins, packets);
  if (values >= MIN_VALUES_FOR_H) return `${hurst.toFixed(2)} ± ${figure(WHITTLE_INTERVAL / Math.sqrt(values), 1)}`;
  const guess = correlation === 'ack' ? '' : `; the twin takes a rough ${hurst.toFixed(1)}`;
  return `unknown: ${counted(values, values === bins ? 'bin' : words.arrival)} are too few${guess}`;
}

/** The score, with a line for each of its six figures. */
function scoreFacts({ fitted: { score, packets }, words = PACKET_WORDS }: TwinModel): Record<string, string> {
  if (!score) return {};
  const line = (kind: 'rate' | 'delay', index: number): string =>
    `${signedPercent(score[kind][index])} (${signedPercent(score.low[kind][index])} to ${signedPercent(score.high[kind][index])})`;
  const part =
    score.packets < Number(packets) ? `${counted(score.packets, words.arrival)} from along the trace` : 'the trace';
  return Object.fromEntries([
    ['on a link', `the median of ${score.twins} twins against ${part} (and 90% of them)`],
    ...SCORE_BUFFERS.map((buffer, index) => [`  rate, buffer of ${buffer}`, line('rate', index)]),
    ...SCORE_UTILIZATIONS.map((utilization, index) => [`  delay, utilisation ${utilization}`, line('delay', index)]),
  ]);
}

function flowFacts({ fitted: { score } }: TwinModel): Record<string, string> {
  if (!score?.flows) return {};
  const { errors, distances } = score.flows;
  const listed = (...names: string[]): string =>
    names.map((name) => `${name} ${distances[name].toFixed(2)}`).join(', ');
  return {
    'flows for each packet': signedPercent(errors.flows),
    ...Object.fromEntries(
      SCORED_TABLES.map((entries) => [`  misses, table of ${entries}`, signedPercent(errors[`misses${entries}`])]),
    ),
    '  distances': listed('packets', 'bytes', 'duration'),
    '  shares of bytes, off by': listed('tcp', 'forward', 'largest'),
  };
}

/** What the terminal and the page both say of a fitted model. */
export function twinFacts(model: TwinModel): Record<string, string> {
  const { interval, unit = 'packets', values, correlation, lags, sizes, fitted } = model;
  const { method, classes, frames, marks, sizeless, words = PACKET_WORDS } = model;
  const reach = `to lag ${figure(lags)}`;
  const valueUnit =
    (values?.heading === 'value' ? undefined : values?.heading) ??
    (unit === 'packets' ? undefined : unit === 'bytes' ? `${words.size}s` : unit);
  const facts = {
    [`${words.arrival}s`]: fitted.packets === undefined ? undefined : figure(fitted.packets),
    method,
    bins: `${figure(fitted.bins)}${interval === undefined ? '' : ` of ${figure(interval)} s`}`,
    mean: `${figure(fitted.mean)}${valueUnit ? ` ${valueUnit}` : ''}`,
    sd: figure(fitted.sd),
    H: hurstFact(model),
    correlation: { fgn: 'fGn', gnk: `fGn ${reach}`, ack: `as measured ${reach}` }[correlation],
    cycle: cycleFact(model),
    grid: classes?.ticks && `times lie on a grid of ${figure(Number(interval) / classes.ticks)} s`,
    frames: frames && `${figure(frames.rate / Number(interval), 4)} a second`,
    'inside a bin': classes && counted(classes.splits.length, 'halving'),
    sizes:
      sizes &&
      !sizeless &&
      `${figure(sizes.length)}, of mean ${figure(meanSize(sizes))} ${words.size}s${classes && classes.list.length > 1 ? `, in ${classes.list.length} classes` : ''}`,
    marks: marks?.columns.map(({ name }) => name).join(', '),
  };
  const known = Object.entries(facts).filter((fact): fact is [string, string] => typeof fact[1] === 'string');
  return { ...Object.fromEntries(known), ...scoreFacts(model), ...flowFacts(model) };
}
