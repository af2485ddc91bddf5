// The layers of a chart, as SVG.
import { type Markup, markup } from './markup.js';

export interface ChartPoint {
  x: number;
  /** Text puts the point in a named row, and its interval along x. */
  y: number | string;
  /** The ends of an interval: whiskers on dots, and a band about a line. On a logarithmic axis 0 is the bottom. */
  low?: number;
  high?: number;
}

export interface Layer {
  /**
   * `curve` is a line with a dot at each point. `bars` is a histogram whose points are the bins' left edges, and whose
   * last point closes it, and `columns` the same in a solid colour. `rule` is a vertical line at x, and `level` a horizontal one at y.
   */
  mark: 'line' | 'dashes' | 'curve' | 'dots' | 'circles' | 'bars' | 'columns' | 'rule' | 'level';
  points: readonly ChartPoint[];
  /** Puts the layer in the legend. */
  label?: string;
  /** The next of the palette by default. */
  color?: string;
}

export type ColoredLayer = Layer & { color: string };

/** The plot's frame, and where values lie in it, in pixels. */
export interface Frame {
  left: number;
  right: number;
  top: number;
  bottom: number;
  x(value: number): number;
  y(value: number | string): number;
}

type Pixel = [x: number, y: number];

const DASHES = '5 4';
/** Lines and dots are drawn finer when there are more points than these. */
const MANY = { inLine: 200, dots: 30 };

/** A hundredth of a pixel is plenty, at a third of the size. */
export function rounded(pixels: number): number {
  return Math.round(100 * pixels) / 100;
}

function through(pixels: Pixel[]): string {
  return pixels.map(([x, y], index) => `${index === 0 ? 'M' : 'L'}${rounded(x)},${rounded(y)}`).join('');
}

function stroked(name: string, paths: Pixel[][], color: string, width: number, dashes?: string): Markup | false {
  return (
    paths.some(({ length }) => length > 0) &&
    markup`<g aria-label="${name}" fill="none" stroke="${color}" stroke-width="${width}" stroke-linejoin="round"${dashes && markup` stroke-dasharray="${dashes}"`}><path d="${paths.map(through).join('')}"/></g>`
  );
}

function filled(outline: string, color: string, opacity: number): Markup | false {
  return (
    outline.length > 0 &&
    markup`<g aria-label="area"><path d="${outline}Z" fill="${color}" fill-opacity="${opacity}"/></g>`
  );
}

function dotted(pixels: Pixel[], radius: number, color: string, fill = color): Markup {
  const circles = pixels.map(([x, y]) => markup`<circle cx="${rounded(x)}" cy="${rounded(y)}" r="${radius}"/>`);
  return markup`<g aria-label="dot" stroke="${color}" fill="${fill}">${circles}</g>`;
}

export function drawLayer({ mark, points, color }: ColoredLayer, frame: Frame): Markup {
  const at = (x: number, y: number | string): Pixel => [frame.x(x), frame.y(y)];
  const pixels = (): Pixel[] => points.map(({ x, y }) => at(x, y));
  const intervals = points.flatMap(({ x, y, low = NaN, high = NaN }) =>
    Number.isFinite(low + high) ? [[low, high].map((end) => (typeof y === 'string' ? at(end, y) : at(x, end)))] : [],
  );
  switch (mark) {
    case 'line':
    case 'dashes':
    case 'curve': {
      const band = [...intervals.map(([low]) => low), ...intervals.map(([, high]) => high).reverse()];
      const line = stroked(
        'line',
        [pixels()],
        color,
        points.length > MANY.inLine ? 1 : 1.75,
        mark === 'dashes' ? DASHES : undefined,
      );
      // A line through one point would be invisible.
      return markup`${filled(through(band), color, 0.18)}${line}${(mark === 'curve' || points.length === 1) && dotted(pixels(), 2.25, color)}`;
    }
    case 'dots':
    case 'circles': {
      const whiskers = stroked('rule', intervals, color, typeof points[0]?.y === 'string' ? 2 : 1);
      return markup`${whiskers}${dotted(pixels(), points.length > MANY.dots ? 2 : 3.25, color, mark === 'dots' ? color : '#fff')}`;
    }
    case 'bars':
    case 'columns': {
      const steps = points.map(
        ({ x, y }, bar) => `H${rounded(frame.x(x))}V${rounded(frame.y(bar < points.length - 1 ? y : 0))}`,
      );
      return markup`${points.length > 0 && filled(through([at(points[0].x, 0)]) + steps.join(''), color, mark === 'bars' ? 0.5 : 1)}`;
    }
    case 'rule':
    case 'level': {
      const across = ({ x, y }: ChartPoint): Pixel[] =>
        mark === 'rule'
          ? [frame.top, frame.bottom].map((end) => [frame.x(x), end])
          : [frame.left, frame.right].map((end) => [end, frame.y(y)]);
      return markup`${stroked('rule', points.map(across), color, 1, DASHES)}`;
    }
  }
}

/** A layer's sample in the legend. */
export function swatch(mark: Layer['mark'], color: string): Markup {
  if (mark === 'bars') return markup`<rect x="2" y="-9" width="12" height="10" fill="${color}" fill-opacity="0.5"/>`;
  if (mark === 'dots' || mark === 'circles') {
    return markup`<circle cx="8" cy="-4" r="3.25" stroke="${color}" fill="${mark === 'dots' ? color : '#fff'}"/>`;
  }
  return markup`<path d="M0 -4h16" stroke="${color}" stroke-width="2" stroke-dasharray="${mark === 'line' || mark === 'curve' ? 'none' : '5 3'}"/>`;
}
