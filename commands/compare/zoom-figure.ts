// The picture at the top of the page: a row for each time scale, and a column for each trace.
import { figure } from '../../src/base/text.js';
import { timeText } from '../../src/base/units.js';
import { type Chart, FULL_WIDTH, panelsSvg } from '../../src/report/chart.js';
import { timeUnitFor } from '../../src/report/series-charts.js';
import { GREY, INK, PALETTE } from '../../src/report/style.js';
import { PACKET_WORDS } from '../../src/trace/words.js';
import type { PicturedComparison } from './compare.js';

/** Poisson's column is added to these. */
const MAX_TRACES = 3;
const PANEL_HEIGHT = 148;

/** The real trace keeps the first colour to itself. */
export function colorOf(trace: number): string {
  return PALETTE[trace === 0 ? 0 : 1 + ((trace - 1) % (PALETTE.length - 1))];
}

/** As SVG, unless the real trace has no bins. The charts of a row share their vertical scale. */
export function zoomFigure({ comparison, zoom, views, poissonViews }: PicturedComparison): string | undefined {
  const { real, others, bin, count, words = PACKET_WORDS } = comparison;
  if (!views[0]) return undefined;
  const traces = [real, ...others]
    .flatMap(({ name }, trace) => (views[trace] ? { name, color: colorOf(trace), views: views[trace] } : []))
    .slice(0, MAX_TRACES);
  if (poissonViews) traces.push({ name: 'Poisson', color: GREY, views: poissonViews() });
  const label = count ? { packets: `${words.arrival}s`, bytes: `${words.size}s`, bits: 'bits' }[count] : 'sum';
  const lengthText = (length: number, [unit, worth] = timeUnitFor(length)): string =>
    !bin ? figure(length) : worth === 1 ? timeText(length) : `${figure(length / worth, 3)} ${unit}`;
  const rows = zoom.widths.map((width, row) => {
    const unit = timeUnitFor(bin ? zoom.bins * width : 0);
    const step = width / unit[1];
    const heights = traces.flatMap(({ views }) => [...views[row].values]);
    const domain: [number, number] = [Math.min(0, ...heights), Math.max(0, ...heights)];
    return traces.map(({ name, color, views }): Chart => {
      const { values, marked } = views[row];
      const points = [...values, 0].map((y, at) => ({ x: at * step, y }));
      const stretch = marked ? points.slice(marked.from, marked.to + 1) : [];
      return {
        title: `${name}: bins of ${lengthText(width)}`,
        x: { label: '', domain: [0, zoom.bins * step], format: (tick) => lengthText(tick * unit[1], unit) },
        y: { label, domain },
        layers: [
          { mark: 'columns', color, points },
          { mark: 'columns', color: INK, points: stretch },
          { mark: 'rule', color: INK, points: stretch.filter((_, at) => at === 0 || at === stretch.length - 1) },
        ],
        width: Math.floor(FULL_WIDTH / traces.length),
        height: PANEL_HEIGHT,
      };
    });
  });
  return panelsSvg('The traffic at each time scale', rows);
}
