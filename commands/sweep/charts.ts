// The plots of a sweep: each measure's means against one of the settings.
import { ESTIMATOR_TITLES } from '../../src/analysis/hurst/estimators.js';
import { type Column, describeSettings, MODEL_COLUMN, type Setting, type SweepResult } from './results.js';
import { type Chart, type ChartPoint, FULL_WIDTH, type Layer } from '../../src/report/chart.js';
import { GREY, PALETTE } from '../../src/report/style.js';

const MAX_NAMED_ROWS = 24;
/** In characters. A chart whose rows have longer labels than this takes the whole width of the page. */
const LONG_LABEL = 30;
const MAX_LABEL = 66;
/** An axis that spans this factor is logarithmic. */
const WIDE_SPAN = 50;

const LINK_TITLES = {
  meanDelay: 'Mean delay in seconds',
  dropRate: 'Share of packets dropped',
  byteLossRate: 'Share of bytes lost',
  'delay.p50': 'Median delay in seconds',
  'delay.p90': '90th percentile of delay, in seconds',
  'delay.p99': '99th percentile of delay, in seconds',
  'delay.p999': '99.9th percentile of delay, in seconds',
  'delay.max': 'Longest delay in seconds',
};

const TITLES: Record<string, string> = {
  'load.achieved': 'Achieved load',
  'series.mean': 'Mean of the series',
  'series.sd': 'Standard deviation of the series',
  'series.skewness': 'Skewness of the series',
  'series.r1': 'Autocorrelation at lag 1',
  ...Object.fromEntries(Object.entries(ESTIMATOR_TITLES).map(([name, title]) => [`hurst.${name}`, `H: ${title}`])),
  'queue.meanPopulation': 'Mean packets in the queue',
  'queue.maxPopulation': 'Most packets in the queue',
  ...Object.fromEntries(Object.entries(LINK_TITLES).map(([name, title]) => [`queue.${name}`, title])),
  'dimension.link': 'Least link rate, in bit/s',
  'dimension.buffer': 'Least buffer, in bytes',
  'dimension.utilization': 'Utilisation at the target',
  ...Object.fromEntries(
    Object.entries(LINK_TITLES).map(([name, title]) => [`dimension.${name}`, `${title}, at the target`]),
  ),
};

/** The value that theory predicts, by the group of measures and the option along the x axis. */
const NOMINAL: Record<string, ((x: number) => number) | undefined> = {
  'hurst hurst': (hurst) => hurst,
  'hurst shape': (shape) => (3 - shape) / 2,
  'load load': (load) => load,
};

/** One mean, and the settings that it belongs to: the varied options, and its column's server or target. */
interface Cell {
  at: Record<string, Setting>;
  y: number;
  interval: Pick<ChartPoint, 'low' | 'high'>;
}

function cellsOf(means: SweepResult['means'], columns: readonly Column[]): Cell[] {
  return means.flatMap(({ options, values }) =>
    columns.flatMap(({ name, measure, settings = {} }) => {
      const { mean, ci } = values[name];
      const [group] = measure.split('.');
      const own = Object.fromEntries(Object.entries(settings).map(([key, value]) => [`${group} ${key}`, value]));
      return mean === null ? [] : { at: { ...options, ...own }, y: mean, interval: { low: ci?.[0], high: ci?.[1] } };
    }),
  );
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

/** "twin hurst=0.8": a model's name stands bare, and the options that it lacks are left out. */
function labelOf({ [MODEL_COLUMN]: model, ...settings }: Cell['at']): string {
  if (model === undefined) return describeSettings(settings);
  const own = Object.entries(settings).filter(([, setting]) => setting !== null);
  return `${model} ${describeSettings(Object.fromEntries(own))}`.trim();
}

/** With no number to put along the x axis, each mean has a row of its own. */
function rowCharts(measure: string, cells: Cell[]): Chart[] {
  const all = cells.map(({ at, y, interval }, row) => ({ x: y, y: fitted(labelOf(at), row), ...interval }));
  return inChunks(all, MAX_NAMED_ROWS).map((points) => ({
    title: TITLES[measure],
    x: { label: measure },
    y: { label: '' },
    width: points.some(({ y }) => y.length > LONG_LABEL) ? FULL_WIDTH : undefined,
    height: 100 + 24 * points.length,
    layers: [{ mark: 'dots', points }],
  }));
}

/** Groups the cells into a line for each combination of the settings other than `axis`. */
function linesOf(cells: Cell[], axis: string, varied: string[]): Map<string, Cell[]> {
  const lines = new Map<string, Cell[]>();
  const others = varied.filter((name) => name !== axis);
  for (const cell of cells) {
    const label = labelOf(Object.fromEntries(others.map((name) => [name, cell.at[name]])));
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

function lineCharts(measure: string, cells: Cell[], axis: string, varied: string[]): Chart[] {
  const xs = numbersOf(cells, axis);
  const nominal = NOMINAL[`${measure.split('.')[0]} ${axis}`];
  const reference: Layer[] = nominal
    ? [{ mark: 'dashes', label: 'nominal', color: GREY, points: xs.map((x) => ({ x, y: nominal(x) })) }]
    : [];
  function layersOf(line: Cell[], label: string | undefined, color: string): Layer[] {
    if (isLevel(line, axis)) {
      return [{ mark: 'dashes', color, label, points: xs.map((x) => ({ x, y: line[0].y, ...line[0].interval })) }];
    }
    const points = line.map(({ at, y, interval }) => ({ x: at[axis] as number, y, ...interval }));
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
  return inChunks(lines, PALETTE.length).map((chunk) => ({
    title: TITLES[measure],
    x: { label: axis, log: spansWidely(xs) },
    y: { label: measure, log: spansWidely(cells.map(({ y, interval }) => interval.low ?? y)) },
    layers: [...reference, ...chunk.flatMap(({ label, line }, at) => layersOf(line, label || undefined, PALETTE[at]))],
  }));
}

/** The x axis goes to the numeric setting with the most values. */
function chartsOf(measure: string, cells: Cell[]): Chart[] {
  const names = [...new Set(cells.flatMap(({ at }) => Object.keys(at)))];
  const varied = names.filter((name) => cells.some(({ at }) => at[name] !== cells[0].at[name]));
  const canBeAxis = (name: string): boolean =>
    numbersOf(cells, name).length > 1 &&
    [...linesOf(cells, name, varied).values()].every(
      (line) => isLevel(line, name) || line.every(({ at }) => typeof at[name] === 'number'),
    );
  const [axis] = varied.filter(canBeAxis).sort((a, b) => numbersOf(cells, b).length - numbersOf(cells, a).length);
  return axis === undefined ? rowCharts(measure, cells) : lineCharts(measure, cells, axis, varied);
}

export function sweepCharts(means: SweepResult['means'], columns: readonly Column[]): Chart[] {
  return [...new Set(columns.map(({ measure }) => measure))].flatMap((measure) => {
    const own = columns.filter((column) => column.measure === measure);
    return chartsOf(measure, cellsOf(means, own));
  });
}
