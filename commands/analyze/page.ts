import { withFlags } from '../cli/flags.js';
import type { Analysis } from '../../src/analysis/analyze.js';
import { Z_95 } from '../../src/analysis/hurst/estimate.js';
import { withoutCycle } from '../../src/analysis/period.js';
import { fgnAutocorrelation } from '../../src/base/numeric/fgn.js';
import { normalDensity } from '../../src/base/numeric/normal.js';
import type { Chart, Layer } from '../../src/report/chart.js';
import { estimatorCharts, overviewChart } from './hurst-charts.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { autocorrelationPoints, histogramPoints, traceCharts } from '../../src/report/series-charts.js';
import { GREY, PALETTE } from '../../src/report/style.js';
import { hurstRows, seriesFacts, type Source, sourceFacts, withReading } from '../../src/report/tables.js';
import { valueName } from '../../src/report/tables.js';

function marginalChart(values: Float64Array, { mean, sd }: Analysis, source: Source): Chart {
  const bars = histogramPoints(values.slice().sort());
  const [low, high] = [bars[0].x, bars[bars.length - 1].x];
  const normal = Array.from({ length: 121 }, (_, step) => {
    const x = low + (step / 120) * (high - low);
    return { x, y: normalDensity((x - mean) / sd) / sd };
  });
  return {
    title: 'Marginal distribution',
    caption: 'Without the most extreme 0.1% at each end. The intervals on H assume something near the normal curve.',
    x: { label: valueName(source) },
    y: { label: 'density' },
    layers: [
      { mark: 'bars', points: bars, label: 'measured' },
      { mark: 'line', points: normal, label: 'normal, same mean and sd' },
    ],
  };
}

function autocorrelationChart(values: Float64Array, { n, removed, verdict: { h } }: Analysis): Chart {
  const points = autocorrelationPoints(removed ? withoutCycle(values, removed.period) : values);
  const noise = Z_95 / Math.sqrt(n);
  const layers: Layer[] = [
    {
      mark: 'dashes',
      points: points.map(({ x }) => ({ x, y: 0, low: -noise, high: noise })),
      color: GREY,
      label: 'white noise',
    },
    { mark: 'dots', points, color: PALETTE[0], label: 'measured' },
  ];
  if (h !== undefined && h > 0 && h < 1) {
    // Removing the sample mean takes its variance, n^(2H − 2), out of every covariance.
    const lost = n ** (2 * h - 2);
    const expected = points.map(({ x }) => ({ x, y: (fgnAutocorrelation(h, x) - lost) / (1 - lost) }));
    layers.push({ mark: 'line', points: expected, color: PALETTE[1], label: `fGn, H = ${h.toFixed(3)}` });
  }
  const caption = 'Long memory decays as a power of the lag. The fGn curve is what a sample of this length would show.';
  return {
    title: removed ? 'Autocorrelation, without the cycle' : 'Autocorrelation',
    caption,
    x: { label: 'lag (samples)', log: true },
    y: { label: 'correlation' },
    layers,
  };
}

/** The page of `analyze --report`. */
export function analysisReport(values: Float64Array, analysis: Analysis, source: Source): string {
  const { hurst, verdict, sd } = analysis;
  const charts = estimatorCharts(hurst);
  return renderPage({
    title: source.name,
    subtitle: withReading('Long-range dependence and the Hurst parameter', source, withFlags),
    verdict: {
      text: withFlags(verdict.text),
      caution: verdict.kind === 'inconclusive' || verdict.kind === 'non-stationary',
    },
    warnings: analysis.warnings.map(withFlags),
    body: [
      facts({ ...sourceFacts(source), ...seriesFacts(analysis, source.interval) }),
      grid(table(hurstRows(hurst, withFlags)), charts.length > 0 && plot(overviewChart(hurst))),
      section(
        'The trace at several time scales',
        'Averaging soon flattens short-range traffic. Self-similar traffic stays bursty.',
        grid(traceCharts(values, source).map(plot)),
      ),
      sd > 0 &&
        section(
          'Distribution and correlation',
          'How the values are spread, and how slowly their correlation decays.',
          grid(
            plot(marginalChart(values, analysis, source)),
            analysis.acf.length > 0 && plot(autocorrelationChart(values, analysis)),
          ),
        ),
      charts.length > 0 &&
        section('Each estimator', 'Trust an estimate as far as its points follow its fit.', grid(charts.map(plot))),
    ],
  });
}
