// Kramer, Appendix B: the constant of B-9, from the distributions that trains samples, and the H that its shapes give.
import { meansTable } from '../../commands/sweep/results.js';
import { sweep } from '../../index.js';
import { paretoMean } from '../../src/models/link/distribution.js';
import type { Suite, Table } from '../suite.js';

const [ON_SHAPE, OFF_SHAPE] = [1.4, 1.2];
/** On this scale, whole lengths are as good as the paper's continuous ones. */
const FINE = 1e6;

/** b_OFF / (1/ℓ − 1) for b_ON = 1, where no uniform variate is below `leastUniform`. */
export function offScale(leastUniform: number): number {
  const mean = (shape: number): number =>
    paretoMean({ shape, scale: FINE, limit: Math.round(FINE * leastUniform ** (-1 / shape)), offset: 0 });
  return mean(ON_SHAPE) / mean(OFF_SHAPE);
}

/** The appendix expects H = 0.8, from the ON shape. In the limit it follows the OFF shape, and is 0.9. */
async function hurstBySources(replications: number, workers: number): Promise<Table> {
  const { means } = await sweep(
    {
      model: { type: 'trains', onShape: ON_SHAPE, offShape: OFF_SHAPE, sizes: 576, link: '100Mbps' },
      trace: { duration: '300s', bin: '10ms' },
      vary: { sources: [2, 16, 128] },
      replications,
      measure: ['load', 'whittle', 'wavelet'],
    },
    { workers },
  );
  const [headings, ...rows] = meansTable(means, replications);
  return {
    title: `Kramer: load 0.5 and H 0.8 expected; means of ${replications} traces, with 95% intervals`,
    rows: rows.map((row) => Object.fromEntries(row.map((cell, at) => [headings[at], cell]))),
  };
}

export const suite: Suite = async ({ scale, workers }) => [
  {
    title: 'Kramer, B-9',
    rows: [
      { quantity: 'b_OFF / (1/load − 1), least uniform 2^−32', paper: 0.597, ours: offScale(2 ** -32) },
      { quantity: 'the same with the whole tail', paper: 'none', ours: offScale(0) },
      {
        quantity: 'mean train: continuous in the paper, whole packets here',
        paper: 3.5,
        ours: paretoMean({ shape: ON_SHAPE, scale: 1, limit: Infinity, offset: 0 }),
      },
    ],
  },
  await hurstBySources(Math.max(2, Math.round(20 * scale)), Math.max(...workers)),
];
