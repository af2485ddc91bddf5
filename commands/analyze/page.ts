import type { Analysis } from '../../src/analysis/analyze.js';
import { type Estimate, type Point, Z_95 } from '../../src/analysis/hurst/estimate.js';
import {
  ESTIMATOR_NAMES,
  ESTIMATOR_TITLES,
  type EstimatorName,
  type HurstEstimates,
} from '../../src/analysis/hurst/estimators.js';
import { withoutCycle } from '../../src/analysis/period.js';
import { fgnAutocorrelation } from '../../src/base/numeric/fgn.js';
import { normalDensity } from '../../src/base/numeric/normal.js';
import type { Axis } from '../../src/report/axis.js';
import type { Chart, ChartPoint, Layer } from '../../src/report/chart.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { autocorrelationPoints, histogramPoints, traceCharts } from '../../src/report/series-charts.js';
import { GREY, PALETTE } from '../../src/report/style.js';
import { hurstRows, seriesFacts, type Source, sourceFacts, withReading, valueName } from '../../src/report/tables.js';
import { withFlags } from '../cli/flags.js';

const logAxis = (label: string): Axis => ({ label, log: true });
const FREQUENCY = logAxis('frequency (cycles a sample)');
const WINDOW = logAxis('window (samples)');
const BLOCK = logAxis('block (samples)');

/** `whiteSlope` is the slope that the plot has for white noise. */
const PLOTS: Record<EstimatorName, { x: Axis; y: Axis; whiteSlope: number; caption: string }> = {
  whittle: {
    x: FREQUENCY,
    y: logAxis('power'),
    whiteSlope: 0,
    caption: 'The periodogram, averaged in bands, and the fGn that fits it best.',
  },
  localWhittle: {
    x: FREQUENCY,
    y: logAxis('power'),
    whiteSlope: 0,
    caption: 'Only the lowest frequencies, fitted by a power law of slope 1 − 2H.',
  },
  wavelet: {
    x: { label: 'octave' },
    y: { label: 'log₂ energy' },
    whiteSlope: 0,
    caption: 'With 95% intervals; the slope is 2H − 1. Open circles are not fitted.',
  },
  rs: {
    x: WINDOW,
    y: logAxis('R/S'),
    whiteSlope: 0.5,
    caption: 'The slope is H. Uncorrected, it is too high on small windows.',
  },
  variance: {
    x: BLOCK,
    y: logAxis('variance of block means'),
    whiteSlope: -1,
    caption: 'The slope is 2H − 2. The estimate is too low when H is high.',
  },
  absoluteMoments: {
    x: BLOCK,
    y: logAxis('mean absolute deviation'),
    whiteSlope: -0.5,
    caption: 'The slope is H − 1. The estimate is too low when H is high.',
  },
  periodogram: {
    x: FREQUENCY,
    y: logAxis('power (geometric mean)'),
    whiteSlope: 0,
    caption: 'A line through every low ordinate, shown in bands; the slope is 1 − 2H.',
  },
  dfa: {
    x: WINDOW,
    y: logAxis('fluctuation'),
    whiteSlope: 1 / 2,
    caption: 'The running sum about its trend in each window; the slope is H.',
  },
};

export function fittedPoints(points: readonly Point[]): ChartPoint[] {
  return points.flatMap(({ x, fitted }) => (fitted === undefined ? [] : { x, y: fitted }));
}

function estimatorChart(name: EstimatorName, { h, points, atBound }: Estimate & { atBound?: boolean }): Chart {
  const { x, y, whiteSlope, caption } = PLOTS[name];
  const measured = (inFit: boolean): ChartPoint[] =>
    points
      .filter(({ fitted }) => (fitted !== undefined) === inFit)
      .map((point: Point & { se?: number }) =>
        point.se === undefined ? point : { ...point, low: point.y - Z_95 * point.se, high: point.y + Z_95 * point.se },
      );
  const fit = fittedPoints(points);
  // The reference meets the fit at its finest scale.
  const anchor = x === FREQUENCY ? fit[fit.length - 1] : fit[0];
  const white = fit.map((point) => ({ x: point.x, y: Number(anchor.y) * (point.x / anchor.x) ** whiteSlope }));
  const layers: Layer[] = [
    { mark: 'dashes', points: white, color: GREY, label: 'H = 0.5' },
    { mark: 'circles', points: measured(false), color: PALETTE[0] },
    { mark: 'dots', points: measured(true), color: PALETTE[0], label: 'measured' },
    { mark: 'line', points: fit, color: PALETTE[1], label: 'fit' },
  ];
  const ticks = name === 'wavelet' ? points.map((point) => point.x) : undefined;
  const title = `${ESTIMATOR_TITLES[name]}: H = ${h.toFixed(3)}${atBound ? ', at its bound' : ''}`;
  return { title, caption, x: { ...x, ticks }, y, layers };
}

function estimatorCharts(hurst: HurstEstimates): Chart[] {
  return ESTIMATOR_NAMES.flatMap((name) =>
    hurst[name].skipped === undefined ? estimatorChart(name, hurst[name]) : [],
  );
}

/** Every estimate on one axis, between the H of white noise and the end of stationarity. */
function overviewChart(hurst: HurstEstimates): Chart {
  const points = ESTIMATOR_NAMES.flatMap((name) => {
    const { h, ci = [], atBound }: { h?: number; ci?: number[]; atBound?: boolean } = hurst[name];
    const [low, high] = atBound ? [] : ci;
    return h === undefined ? [] : { x: h, y: ESTIMATOR_TITLES[name], low, high };
  });
  const bounds = [0.5, 1].map((x) => ({ x, y: 0 }));
  return {
    title: 'Estimates, with 95% intervals where theory gives them',
    x: { label: 'H' },
    y: { label: '' },
    layers: [
      { mark: 'rule', points: bounds, color: GREY },
      { mark: 'dots', points, color: PALETTE[0] },
    ],
    height: 310,
  };
}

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
