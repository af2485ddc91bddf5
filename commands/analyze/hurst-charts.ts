import { type Estimate, type Point, Z_95 } from '../../src/analysis/hurst/estimate.js';
import {
  ESTIMATOR_NAMES,
  ESTIMATOR_TITLES,
  type EstimatorName,
  type HurstEstimates,
} from '../../src/analysis/hurst/estimators.js';
import type { Axis } from '../../src/report/axis.js';
import type { Chart, ChartPoint, Layer } from '../../src/report/chart.js';
import { GREY, PALETTE } from '../../src/report/style.js';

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

export function estimatorCharts(hurst: HurstEstimates): Chart[] {
  return ESTIMATOR_NAMES.flatMap((name) =>
    hurst[name].skipped === undefined ? estimatorChart(name, hurst[name]) : [],
  );
}

/** Every estimate on one axis, between the H of white noise and the end of stationarity. */
export function overviewChart(hurst: HurstEstimates): Chart {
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
