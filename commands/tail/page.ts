import type { TailEstimate } from '../../src/analysis/tail/estimates.js';
import type { TailAnalysis } from '../../src/analysis/tail/tail.js';
import { figure } from '../../src/base/text.js';
import type { Axis } from '../../src/report/axis.js';
import type { Chart, Layer } from '../../src/report/chart.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { GREY, PALETTE } from '../../src/report/style.js';
import {
  type Source,
  sourceFacts,
  TAIL_TITLES,
  tailFacts,
  tailRows,
  withReading,
  valueName,
} from '../../src/report/tables.js';
import { fittedPoints } from '../analyze/page.js';
import { withFlags } from '../cli/flags.js';

/** A linear axis of k runs to this many times the chosen k; the alternative plots show every k. */
const SHOWN_K = 10;

function ccdfChart({ ccdf, hill, n }: TailAnalysis, source: Source): Chart {
  const layers: Layer[] = [{ mark: 'dots', points: ccdf, label: 'measured' }];
  if (hill.skipped === undefined) {
    const { alpha, k, threshold } = hill;
    // The line ends at the largest value, or where less than one value is expected.
    const end = Math.min(ccdf[ccdf.length - 1].x, threshold * (2 * k) ** (1 / alpha));
    const points = [threshold, end].map((x) => ({ x, y: (k / n) * (x / threshold) ** -alpha }));
    layers.push({ mark: 'line', points, label: `Hill, α = ${alpha.toFixed(3)}` });
  }
  return {
    title: 'Complementary distribution',
    x: { label: valueName(source), log: true },
    y: { label: 'P(X ≥ x)', log: true },
    layers,
  };
}

function stabilityChart(title: string, estimate: TailEstimate & { theta?: number }, highest: number): Chart {
  const { alpha, k, theta } = estimate;
  const points = estimate.points.filter(({ x }, index) => x <= SHOWN_K * k || index === 0);
  const x: Axis =
    theta === undefined ? { label: 'k, the number of largest values' } : { label: 'θ, where k is n to the power θ' };
  // The first few estimates are wild, and would flatten the rest.
  const domain: [number, number] = [0, highest];
  const level = [points[0], points[points.length - 1]].map((point) => ({ x: point.x, y: alpha }));
  return {
    title: `${title}: α = ${alpha.toFixed(3)}`,
    x,
    y: { label: 'α', domain },
    layers: [
      { mark: 'line', points, label: 'estimate at each k' },
      { mark: 'dashes', points: level, color: PALETTE[1], label: 'reported' },
      { mark: 'rule', points: [{ x: theta ?? k, y: 0 }], color: GREY, label: `k = ${figure(k)}` },
    ],
  };
}

function estimatorCharts(analysis: TailAnalysis): Chart[] {
  const highest = 1.5 * Math.max(analysis.hill.alpha ?? 0, analysis.altHill.alpha ?? 0, analysis.qq.alpha ?? 0);
  const charts = Object.entries(TAIL_TITLES).flatMap(([name, title]) => {
    const estimate = analysis[name as keyof typeof TAIL_TITLES];
    return estimate.skipped === undefined
      ? stabilityChart(name === 'qq' ? 'Dynamic QQ' : title, estimate, Math.max(highest, 1.2 * estimate.alpha))
      : [];
  });
  const { staticPoints, k } = analysis.qq;
  if (!staticPoints) return charts;
  const layers: Layer[] = [
    { mark: 'dots', points: staticPoints, label: `the largest ${figure(k)} values` },
    { mark: 'line', points: fittedPoints(staticPoints), label: 'fit, of slope 1/α' },
  ];
  return [
    ...charts,
    { title: 'Static QQ', x: { label: 'exponential quantile' }, y: { label: 'log of the value' }, layers },
  ];
}

/** The page of `tail --report`. */
export function tailReport(analysis: TailAnalysis, source: Source): string {
  const { positive, verdict, warnings } = analysis;
  const charts = estimatorCharts(analysis);
  return renderPage({
    title: source.name,
    subtitle: withReading('The right tail and its index α', source, withFlags),
    verdict: { text: withFlags(verdict.text), caution: verdict.kind === 'inconclusive' },
    warnings: warnings.map(withFlags),
    body: [
      facts({ ...sourceFacts(source), ...tailFacts(analysis) }),
      grid(table(tailRows(analysis)), positive > 0 && plot(ccdfChart(analysis, source))),
      charts.length > 0 &&
        section(
          'Each estimator',
          'A power-law tail gives a level stretch at the height of α. A curve that keeps sloping means that there is none.',
          grid(charts.map(plot)),
        ),
    ],
  });
}
