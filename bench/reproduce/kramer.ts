// Kramer, Appendix B: the constant of B-9, from the laws that trains samples.
import { paretoMean } from '../../src/link/law.js';
import type { Suite } from '../suite.js';

const [ON_SHAPE, OFF_SHAPE] = [1.4, 1.2];
/** On this scale, whole lengths are as good as the paper's continuous ones. */
const FINE = 1e6;

/** b_OFF / (1/ℓ − 1) for b_ON = 1, where no uniform variate is below `leastUniform`. */
export function offScale(leastUniform: number): number {
  const mean = (shape: number): number =>
    paretoMean({ shape, scale: FINE, limit: Math.round(FINE * leastUniform ** (-1 / shape)), offset: 0 });
  return mean(ON_SHAPE) / mean(OFF_SHAPE);
}

export const suite: Suite = async () => [
  {
    title: 'Kramer, B-9',
    rows: [
      { quantity: 'b_OFF / (1/load − 1), least uniform 2^−32', paper: 0.597, ours: offScale(2 ** -32) },
      { quantity: 'the same with the whole tail', paper: '', ours: offScale(0) },
      {
        quantity: 'mean train: continuous in the paper, whole packets here',
        paper: 3.5,
        ours: paretoMean({ shape: ON_SHAPE, scale: 1, limit: Infinity, offset: 0 }),
      },
    ],
  },
];
