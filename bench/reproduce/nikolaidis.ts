// Nikolaidis, Cooper, Perumalla and Fujimoto, "Time-parallel generation of self-similar ATM traffic". The paper gives
// plots and no table of H, so the reference values are those of an independent simulation of its set-up.
import { generate } from '../../index.js';
import { moments } from '../../src/analysis/descriptive.js';
import { fitLine } from '../../src/base/numeric/regression.js';
import { median } from '../measure.js';
import type { Suite } from '../suite.js';

export const REFERENCE_HURST = new Map([
  [0.6, 0.648],
  [0.7, 0.722],
  [0.8, 0.805],
  [0.9, 0.896],
]);
const OCTAVES = [1, 2, 3, 4, 5, 6];

/** H from the unweighted slope of the Haar log-energies over the finest six octaves. */
export function haarHurst(series: Float64Array): number {
  let level = series;
  const logEnergies = OCTAVES.map(() => {
    const coarser = new Float64Array(level.length >> 1);
    let energy = 0;
    for (let at = 0; at < coarser.length; at++) {
      coarser[at] = (level[2 * at] + level[2 * at + 1]) / Math.SQRT2;
      energy += (level[2 * at] - level[2 * at + 1]) ** 2 / 2;
    }
    level = coarser;
    return Math.log2(energy / coarser.length);
  });
  return (fitLine(OCTAVES, logEnergies).slope + 1) / 2;
}

/** The H and the load of traces of 2^26 slots, in bins of 256. */
export async function measureTraces(hurst: number, seeds: number): Promise<{ h: number; load: number }[]> {
  const results = [];
  for (let seed = 0; seed < seeds; seed++) {
    const trace = generate({ type: 'onoff', hurst }, { slots: 2 ** 26, bin: 256, seed });
    results.push({ h: haarHurst(await trace.toArray()), load: Number(trace.summary?.load?.achieved) });
  }
  return results;
}

export async function loadsOfShortTraces(seeds: number): Promise<number[]> {
  const loads = [];
  for (let seed = 0; seed < seeds; seed++) {
    const [busy] = await generate({ type: 'onoff' }, { slots: 2 ** 17, bin: 2 ** 17, seed }).toArray();
    loads.push(busy / 2 ** 17);
  }
  return loads;
}

function spread(values: number[]): { mean: string; sd: string } {
  const { mean, sd } = moments(values);
  return { mean: mean.toFixed(3), sd: sd.toFixed(3) };
}

export const suite: Suite = async ({ scale }) => {
  const seeds = Math.max(2, Math.round(24 * scale));
  const rows = [];
  for (const [hurst, reference] of REFERENCE_HURST) {
    const traces = await measureTraces(hurst, seeds);
    const [h, load] = [spread(traces.map(({ h }) => h)), spread(traces.map(({ load }) => load))];
    rows.push({
      hurst,
      'reference H': reference,
      'our H': h.mean,
      'its sd': h.sd,
      load: load.mean,
      'load sd': load.sd,
    });
  }
  const ours = median(await loadsOfShortTraces(20 * seeds), (load) => load);
  return [
    { title: `onoff's default set-up, 2^26 slots in bins of 256, Haar octaves 1 to 6, ${seeds} seeds`, rows },
    {
      title: `Median load of traces of 2^17 slots, ${20 * seeds} seeds`,
      rows: [{ requested: 0.2, 'reference, cold start': 0.25, 'reference, equilibrium': 0.19, ours }],
    },
  ];
};
