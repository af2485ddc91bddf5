// Stream version 1. If one of these changes, so have the traces that users' seeds name.
import { expect, it } from 'vitest';
import { digestsOf } from './digests.js';

it.each([
  [{}, 0, ['422de2deba14', '20336e9c2e96']],
  [{ hurst: 0.2, mean: 5, sd: 3 }, 1e12, ['502374d02224', '367f81084c4d']],
  [{ hurst: 0.99, cumulative: true }, 1e12, ['4fbc223c3df6', 'a91d9d68a96f']],
  [{ hurst: 0.845, lags: 16 }, 0, ['88ccad900da0', 'a583acb2aac0']],
  [{ acf: [0.8], cumulative: true }, 0, ['09674a0169f3', '0f31b3680966']],
  [{ marginal: 'uniform', compensate: false }, 0, ['77476d0c4022', 'a650391e30f8']],
  [{ marginal: 'lognormal', lags: 256 }, 0, ['eecebbfff801', '064b8ff40d0b']],
  [{ marginal: 'gamma:shape=0.5' }, 0, ['64027c0068fa', '98236f9dd35d']],
  [{ marginal: 'pareto:shape=3' }, 0, ['22a96203f7c9', '41093a4f67e2']],
  [{ marginal: [1, 2, 2, 9] }, 0, ['04f488e9e1b6', 'a20af9092479']],
  [{ method: 'davies-harte' }, 0, ['7bb3cd2e9b78', '7c0b05172b1c']],
  [{ method: 'paxson' }, 0, ['d5aa2cf5eaff', '6f5ef24629d9']],
  [{ method: 'paxson', lags: 256, marginal: 'gamma' }, 0, ['d561ecf40d5c', '3c52475121e7']],
])('fgn with %j gives its pinned traces from %d on', async (options, start, pinned) => {
  expect(await digestsOf({ type: 'fgn', ...options }, { start, samples: 50_000 })).toEqual(pinned);
});
