// The plots of a sweep: each measure's means against one of the settings.
import { ESTIMATOR_TITLES } from '../../src/analysis/hurst/estimators.js';
import { counted } from '../../src/base/text.js';
import { bytesText, rateText, shareText, timeText } from '../../src/base/units.js';
import { type Chart, type ChartPoint, FULL_WIDTH, type Layer } from '../../src/report/chart.js';
import { GREY, PALETTE } from '../../src/report/style.js';
import { isLoss, MODEL_COLUMN, settingText } from './results.js';
import type { TidyMean } from './tidy-means.js';

const LINES_HEIGHT = 360;
const MAX_NAMED_ROWS = 24;
/** In characters. A chart whose rows have longer labels than this takes the whole width of the page. */
const LONG_LABEL = 30;
const MAX_LABEL = 66;
/** An axis that spans this factor is logarithmic. */
const WIDE_SPAN = 50;

type Words = [title: string, axis: string];

const LINK_WORDS: Record<string, Words> = {
  meanDelay: ['Mean delay', 'delay (seconds)'],
  dropRate: ['Packet loss', 'share of the packets dropped'],
  byteLossRate: ['Byte loss', 'share of the bytes lost'],
  'delay.p50': ['Median delay', 'delay (seconds)'],
  'delay.p90': ['90th percentile of delay', 'delay (seconds)'],
  'delay.p99': ['99th percentile of delay', 'delay (seconds)'],
  'delay.p999': ['99.9th percentile of delay', 'delay (seconds)'],
  'delay.max': ['Longest delay', 'delay (seconds)'],
};

export const MEASURE_LABELS: Record<string, Words> = Object.fromEntries([
  ['load.achieved', ['Achieved load', "share of the link's rate"]],
  ['series.mean', ['Mean of the series', 'mean']],
  ['series.sd', ['Standard deviation of the series', 'standard deviation']],
  ['series.skewness', ['Skewness of the series', 'skewness']],
  ['series.r1', ['Autocorrelation at lag 1', 'correlation']],
  ...Object.entries(ESTIMATOR_TITLES).map(([name, title]) => [`hurst.${name}`, [`H: ${title}`, 'estimated H']]),
  ['verdict.h', ['H: the verdict', 'estimated H']],
  ['verdict.low', ["The low end of the verdict's interval", 'estimated H']],
  ['verdict.high', ["The high end of the verdict's interval", 'estimated H']],
  ['verdict.longRange', ['Found long-range dependent', 'share of the runs']],
  ['queue.meanPopulation', ['Mean packets in the queue', 'packets']],
  ['queue.maxPopulation', ['Most packets in the queue', 'packets']],
  ['dimension.link', ['Least link rate', 'link rate (bit/s)']],
  ['dimension.buffer', ['Least buffer', 'buffer (bytes)']],
  ['dimension.utilization', ['Utilisation at the target', 'utilisation']],
  ...Object.entries(LINK_WORDS).flatMap(([name, [title, axis]]) => [
    [`queue.${name}`, [title, axis]],
    [`dimension.${name}`, [`${title}, at the target`, axis]],
  ]),
]);

/** Settings whose name is no plain word, or whose numbers have a unit. The others are spelt as they are named. */
const SETTING_WORDS: Record<string, { name: string; format?: (value: number) => string } | undefined> = {
  hurst: { name: 'H' },
  utilization: { name: 'utilisation' },
  link: { name: 'link rate', format: rateText },
  buffer: { name: 'buffer', format: bytesText },
  capacity: { name: 'capacity', format: (packets) => counted(packets, 'packet') },
  loss: { name: 'loss', format: shareText },
  delay: { name: 'delay', format: timeText },
  duration: { name: 'duration', format: timeText },
  interval: { name: 'interval', format: timeText },
};

/** "queue.buffer" is "buffer", and "maxBurst" is "max burst". */
function settingWords(setting: string): NonNullable<(typeof SETTING_WORDS)[string]> {
  const name = setting.replace(/^(queue|dimension)\./, '');
  return SETTING_WORDS[name] ?? { name: name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) };
}

/** The value that theory predicts, by the group of measures and the option along the x axis. */
const NOMINAL: Record<string, ((x: number) => number) | undefined> = {
  'hurst hurst': (hurst) => hurst,
  'hurst shape': (shape) => (3 - shape) / 2,
  'load load': (load) => load,
};

/** A mean that has a value. */
type Cell = TidyMean & { mean: number };

/** A chart, and the means that it shows. */
export interface SweepChart {
  chart: Chart;
  cells: Cell[];
}

function intervalOf({ ci }: Cell): Pick<ChartPoint, 'low' | 'high'> {
  return { low: ci?.[0], high: ci?.[1] };
}

function inChunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

function spansWidely(values: number[]): boolean {
  const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  return least > 0 && most >= WIDE_SPAN * least;
}

/** A label that is cut short is numbered, so that it stays apart from the others. */
function fitted(label: string, index: number): string {
  return label.length > MAX_LABEL ? `${index + 1}: ${label}`.slice(0, MAX_LABEL - 1) + '…' : label;
}

/** "twin, H = 0.8": a model's name stands bare, and the options that it lacks are left out. */
export function labelOf({ [MODEL_COLUMN]: model, ...settings }: Cell['at']): string {
  const texts = Object.entries(settings).flatMap(([setting, value]) => {
    const { name, format = String } = settingWords(setting);
    const isLacking = value === null && model !== undefined && !setting.includes('.');
    return isLacking ? [] : `${name} = ${typeof value === 'number' ? format(value) : settingText(value)}`;
  });
  return [...(model === undefined ? [] : [model]), ...texts].join(', ');
}

/** The title, and the axis of the means. Loss spans decades, so its axis is logarithmic unless nothing was lost. */
function describeMeasure(cells: Cell[]): Pick<Chart, 'title' | 'caption'> & { axis: Chart['y'] } {
  const { measure } = cells[0];
  const [title, label] = MEASURE_LABELS[measure];
  const means = cells.map(({ mean }) => mean);
  const log = isLoss(measure) ? means.some((mean) => mean > 0) : spansWidely(means);
  const caption = log && means.includes(0) ? 'Where no run lost anything, there is no point.' : undefined;
  return { title, caption, axis: { label, log } };
}

/** With no number to put along the x axis, each mean has a row of its own. */
function rowCharts(all: Cell[], varied: string[]): SweepChart[] {
  const { axis, ...texts } = describeMeasure(all);
  return inChunks(all, MAX_NAMED_ROWS).map((cells, chunk) => {
    const points = cells.map((cell, row) => ({
      x: cell.mean,
      y: fitted(labelOf(settingsOf(cell, varied)), chunk * MAX_NAMED_ROWS + row),
      ...intervalOf(cell),
    }));
    const width = points.some(({ y }) => y.length > LONG_LABEL) ? FULL_WIDTH : undefined;
    const layers: Layer[] = [{ mark: 'dots', points }];
    return { cells, chart: { ...texts, x: axis, y: { label: '' }, width, height: 100 + 24 * points.length, layers } };
  });
}

function settingsOf({ at }: Cell, names: string[]): Cell['at'] {
  return Object.fromEntries(names.map((name) => [name, at[name]]));
}

/** Groups the cells into a line for each combination of the settings other than `axis`. */
function linesOf(cells: Cell[], axis: string, varied: string[]): Map<string, Cell[]> {
  const lines = new Map<string, Cell[]>();
  const others = varied.filter((name) => name !== axis);
  for (const cell of cells) {
    const label = labelOf(settingsOf(cell, others));
    if (!lines.has(label)) lines.set(label, []);
    lines.get(label)?.push(cell);
  }
  return lines;
}

/** A line whose model lacks the option `axis` has one mean, which holds along the whole axis. */
function isLevel(line: Cell[], axis: string): boolean {
  return line.length === 1 && line[0].at[axis] === null;
}

function numbersOf(cells: Cell[], name: string): number[] {
  const values = new Set(cells.map(({ at }) => at[name]));
  return [...values].filter((value) => typeof value === 'number').sort((a, b) => a - b);
}

function lineCharts(cells: Cell[], axis: string, varied: string[]): SweepChart[] {
  const xs = numbersOf(cells, axis);
  const nominal = NOMINAL[`${cells[0].measure.split('.')[0]} ${axis}`];
  const reference: Layer[] = nominal
    ? [{ mark: 'dashes', label: 'nominal', color: GREY, points: xs.map((x) => ({ x, y: nominal(x) })) }]
    : [];
  function layersOf(line: Cell[], label: string | undefined, color: string): Layer[] {
    if (isLevel(line, axis)) {
      return [
        { mark: 'dashes', color, label, points: xs.map((x) => ({ x, y: line[0].mean, ...intervalOf(line[0]) })) },
      ];
    }
    const points = line.map((cell) => ({ x: cell.at[axis] as number, y: cell.mean, ...intervalOf(cell) }));
    points.sort((a, b) => a.x - b.x);
    return [
      { mark: 'line', color, points: points.map(({ x, y }) => ({ x, y })) },
      { mark: 'dots', color, points, label },
    ];
  }
  const lines = [...linesOf(cells, axis, varied)].map(([label, line], index) => ({
    label: fitted(label, index),
    line,
  }));
  const { axis: y, ...texts } = describeMeasure(cells);
  const { name, format } = settingWords(axis);
  const x = { label: axis === 'hurst' ? 'Hurst parameter H' : name, log: spansWidely(xs), format };
  return inChunks(lines, PALETTE.length).map((chunk) => {
    const layers = chunk.flatMap(({ label, line }, at) => layersOf(line, label || undefined, PALETTE[at]));
    return {
      cells: chunk.flatMap(({ line }) => line),
      chart: { ...texts, x, y, height: LINES_HEIGHT, layers: [...reference, ...layers] },
    };
  });
}

/** The x axis goes to the numeric setting with the most values. */
function chartsOf(cells: Cell[]): SweepChart[] {
  const names = [...new Set(cells.flatMap(({ at }) => Object.keys(at)))];
  const varied = names.filter((name) => cells.some(({ at }) => at[name] !== cells[0].at[name]));
  const canBeAxis = (name: string): boolean =>
    numbersOf(cells, name).length > 1 &&
    [...linesOf(cells, name, varied).values()].every(
      (line) => isLevel(line, name) || line.every(({ at }) => typeof at[name] === 'number'),
    );
  const [axis] = varied.filter(canBeAxis).sort((a, b) => numbersOf(cells, b).length - numbersOf(cells, a).length);
  return axis === undefined ? rowCharts(cells, varied.length > 0 ? varied : names) : lineCharts(cells, axis, varied);
}

export function sweepCharts(means: TidyMean[]): SweepChart[] {
  const cells = means.filter((each): each is Cell => each.mean !== null);
  const measures = new Set(cells.map(({ measure }) => measure));
  return [...measures].flatMap((measure) => chartsOf(cells.filter((cell) => cell.measure === measure)));
}
