// Stream version 1. The cases reach every sampler and each kind of grid.
import { expect, it } from 'vitest';
import { digestsOf } from './digests.js';

it.each([
  [{}, 3e5, ['2fa07c753cd3', '56759b373873']],
  [{ mean: 0.1, hurst: 0.55, r1: 0.3 }, 3e5, ['4a4c1b701d96', '2e29fd962bb8']],
  [{ mean: 16384, hurst: 0.9, r1: 0.9 }, 2e5, ['79c25e59fdfa', '6931f28bf640']],
  [{ mean: 1e6, hurst: 0.7, r1: 0.1 }, 3e5, ['4b7fb30707a7', '8eb780ecae7a']],
  [{ mean: 5000, hurst: 0.95, r1: 0.999 }, 2e5, ['6f1f64c8859c', '5f8ebaca32af']],
  [{ method: 'scm' }, 2e5, ['d1d01da86f4f', 'b5eaef414293']],
  [{ method: 'direct' }, 2e4, ['7f6ff1df7516', '62be2e1cfc16']],
  [{ method: 'direct', mean: 1e5 }, 200, ['fc73248e27d2', 'd72f1e5ac59c']],
  [{ marginal: 'lognormal:mean=5000,sd=3000' }, 1e5, ['d39191775479', '0c43ba831b3e']],
  [{ mean: 2, marginal: [64, 576, 576, 1500] }, 1e4, ['f3324a5b95b3', '193bb3b94485']],
])('mginf with %j gives its pinned traces', async (options, samples, pinned) => {
  expect(await digestsOf({ type: 'mginf', ...options }, { samples })).toEqual(pinned);
});
