// Charts as SVG. They are drawn here, because loading a chart library took longer than most commands do.
import { type Axis, isOnAxis, type Scale, scaleOf } from './axis.js';
import { type ChartPoint, type ColoredLayer, drawLayer, type Frame, type Layer, rounded, swatch } from './marks.js';
import { Markup, markup } from './markup.js';
import { FONT, GREY, INK, PALETTE } from './style.js';

export type { ChartPoint, Layer };

const WIDTH = 520;
/** Spans the page. */
export const FULL_WIDTH = 1080;
const HEIGHT = 290;
const TITLE_HEIGHT = 28;
const LEGEND_ROW = 18;
const PADDING = 8;
/** Around the frame. The left margin depends on the ticks. */
const MARGIN = { top: 10, right: 24, bottom: 40, bottomWithoutLabel: 26 };
/** Between the frame and the ends of its axes. */
const INSET = 6;
/** A legend entry's width without its text. */
const SWATCH_WIDTH = 36;
/** A generous mean width of a character, for laying out text that cannot be measured here. */
const CHARACTER_WIDTH = 6.8;
const TITLE_CHARACTER_WIDTH = 8;

export interface Chart {
  title: string;
  /** Shown under the chart on a page. */
  caption?: string;
  x: Axis;
  y: Axis;
  /** Drawn in order. Points that an axis cannot show, such as 0 on a logarithmic one, are left out. */
  layers: readonly Layer[];
  width?: number;
  height?: number;
}

export function isWide({ width = WIDTH }: Chart): boolean {
  return width > WIDTH;
}

/** Cuts out the middle, because file names differ most at their ends. */
function shortened(text: string, maxLength: number): string {
  const characters = [...text];
  const half = Math.floor((maxLength - 1) / 2);
  return characters.length <= maxLength
    ? text
    : [...characters.slice(0, half), '…', ...characters.slice(-half)].join('');
}

/** The layers with their colours, and with only what the axes can show. */
function drawableLayers({ x, y, layers }: Chart): ColoredLayer[] {
  const shown = layers.map((layer, index) => ({
    ...layer,
    color: layer.color ?? PALETTE[index % PALETTE.length],
    points: layer.points
      .filter((point) => layer.mark === 'level' || isOnAxis(x, point.x))
      .filter((point) => layer.mark === 'rule' || isOnAxis(y, point.y)),
  }));
  if (!y.log) return shown;
  const heights = shown.flatMap(({ mark, points }) => (mark === 'rule' ? [] : points.flatMap(heightsOf)));
  const bottom = y.domain?.[0] ?? heights.reduce((least, each) => (each > 0 ? Math.min(least, each) : least), Infinity);
  const raised = (point: ChartPoint): ChartPoint => (Number(point.low) <= 0 ? { ...point, low: bottom } : point);
  return shown.map((layer) => ({ ...layer, points: layer.points.map(raised) }));
}

function heightsOf({ y, low, high }: ChartPoint): number[] {
  return typeof y === 'number' ? [y, low ?? y, high ?? y] : [];
}

function placesOf({ x, y, low, high }: ChartPoint): number[] {
  return typeof y === 'string' ? [x, low ?? x, high ?? x] : [x];
}

/** The legend is part of the picture, so that the SVG can stand alone. */
function legendOf(layers: ColoredLayer[], width: number): { entries: Markup[]; bottom: number } {
  let x = width;
  let bottom = TITLE_HEIGHT;
  const entries = layers.flatMap(({ mark, color, label }) => {
    if (label === undefined) return [];
    const text = shortened(label, Math.floor((width - PADDING - SWATCH_WIDTH) / CHARACTER_WIDTH));
    const length = Math.round(SWATCH_WIDTH + CHARACTER_WIDTH * text.length);
    if (x + length > width) [x, bottom] = [PADDING, bottom + LEGEND_ROW];
    x += length;
    return markup`<g transform="translate(${x - length},${bottom - 6})">${swatch(mark, color)}<text x="21">${text}</text></g>`;
  });
  return { entries, bottom };
}

/** Rows of text take the place of a vertical scale, the first at the top. */
function rowScale(rows: string[]): Scale {
  return { position: (row) => 1 - (row + 0.5) / rows.length, ticks: rows.map((text, value) => ({ value, text })) };
}

/** Every tick, or every second or third and so on: as many as leave room between their texts. */
function withRoom<Tick extends { at: number; text: string }>(ticks: Tick[]): Tick[] {
  const overlap = (a: Tick, b: Tick): boolean =>
    b.at - a.at < (CHARACTER_WIDTH * (a.text.length + b.text.length + 1)) / 2;
  for (let stride = 1; ; stride++) {
    const kept = ticks.filter((_, index) => index % stride === 0);
    if (kept.every((tick, index) => index === 0 || !overlap(kept[index - 1], tick))) return kept;
  }
}

/** The grid, the frame, the ticks' text and the axes' labels. */
function drawAxes(frame: Frame, across: Scale, up: Scale, labels: { x: string; y?: string }): Markup {
  const { left, right, top, bottom } = frame;
  const xs = across.ticks.map(({ value, text }) => ({ at: rounded(frame.x(value)), text }));
  const ys = up.ticks.map(({ value, text }) => ({ at: rounded(frame.y(value)), text }));
  const grid = [...xs.map(({ at }) => `M${at},${top}V${bottom}`), ...ys.map(({ at }) => `M${left},${at}H${right}`)];
  return markup`${[
    markup`<path d="${grid.join('')}" stroke="${INK}" stroke-opacity="0.1"/>`,
    markup`<rect aria-label="frame" x="${left}" y="${top}" width="${right - left}" height="${bottom - top}" fill="none" stroke="${GREY}" stroke-opacity="0.4"/>`,
    markup`<g aria-label="x-axis tick label" text-anchor="middle">${withRoom(xs).map(({ at, text }) => markup`<text x="${at}" y="${bottom + 16}">${text}</text>`)}</g>`,
    markup`<g aria-label="y-axis tick label" text-anchor="end">${ys.map(({ at, text }) => markup`<text x="${left - 7}" y="${at}" dy="0.32em">${text}</text>`)}</g>`,
    markup`<text x="${(left + right) / 2}" y="${bottom + 34}" text-anchor="middle">${labels.x}</text>`,
    labels.y &&
      markup`<text transform="translate(13,${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${labels.y}</text>`,
  ]}`;
}

/** The chart as SVG, with its title and legend: for a page, or for a file of its own. */
export function chartSvg(chart: Chart): string {
  const { title, x, y, width = WIDTH } = chart;
  const layers = drawableLayers(chart);
  const points = layers.flatMap((layer) => (layer.mark === 'rule' ? [] : layer.points));
  const rows = [...new Set(points.flatMap((point) => (typeof point.y === 'string' ? point.y : [])))];
  // Bars stand on 0.
  const heights = [...points.flatMap(heightsOf), ...(layers.some(({ mark }) => mark === 'bars') ? [0] : [])];
  const places = layers.flatMap((layer) => (layer.mark === 'level' ? [] : layer.points.flatMap(placesOf)));
  const legend = legendOf(layers, width);
  // A long legend makes the chart taller, so that it never squeezes the curves.
  const height = (chart.height ?? HEIGHT) + Math.max(0, legend.bottom - TITLE_HEIGHT - 2 * LEGEND_ROW);
  const across = scaleOf(x, places, width / 80);
  const up = rows.length > 0 ? rowScale(rows) : scaleOf(y, heights, (height - legend.bottom) / 45);
  const longestTick = Math.max(0, ...up.ticks.map(({ text }) => text.length));
  const left = Math.round(14 + CHARACTER_WIDTH * (rows.length > 0 ? longestTick : Math.max(5, longestTick) + 3));
  const [right, top] = [width - MARGIN.right, legend.bottom + MARGIN.top];
  const bottom = height - (x.label ? MARGIN.bottom : MARGIN.bottomWithoutLabel);
  const frame: Frame = {
    left,
    right,
    top,
    bottom,
    x: (value) => left + INSET + across.position(value) * (right - left - 2 * INSET),
    y: (value) =>
      bottom -
      INSET -
      up.position(typeof value === 'string' ? rows.indexOf(value) : value) * (bottom - top - 2 * INSET),
  };
  const axes = drawAxes(frame, across, up, { x: x.label, y: rows.length > 0 ? undefined : y.label });
  // An inner svg clips what lies outside a given domain, and needs no id, which two charts on a page could share.
  const plot = markup`<svg x="${left}" y="${top}" width="${right - left}" height="${bottom - top}" viewBox="${left} ${top} ${right - left} ${bottom - top}">${layers.map((layer) => drawLayer(layer, frame))}</svg>`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img" aria-label="${title}" font-family="${FONT}" font-size="12" fill="${INK}"><rect width="${width}" height="${height}" fill="#fff"/><text x="${PADDING}" y="19" font-size="14" font-weight="600">${shortened(title, Math.floor(width / TITLE_CHARACTER_WIDTH))}</text>${legend.entries}<g font-size="11.5">${axes}</g>${plot}</svg>`
    .text;
}

/** Rows of charts of one size as a single SVG. They must have no legends, which could make them taller. */
export function panelsSvg(title: string, rows: readonly (readonly Chart[])[]): string {
  const { width = WIDTH, height = HEIGHT } = rows[0][0];
  const panels = rows.flatMap((charts, row) =>
    charts.map(
      (chart, column) =>
        markup`<g transform="translate(${column * width},${row * height})">${new Markup(chartSvg(chart))}</g>`,
    ),
  );
  const [across, down] = [rows[0].length * width, rows.length * height];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${across} ${down}" width="${across}" height="${down}" role="img" aria-label="${title}">${panels}</svg>`
    .text;
}
