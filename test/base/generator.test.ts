// The kernels equal these oracles in every exactness test, so it is the oracles that are held to the published vectors.
import { expect, it } from 'vitest';
import { deriveKey } from '../../src/base/random/key.js';
import { scramble, Xoroshiro } from '../oracles/random.js';

it("xoroshiro128++ gives the reference implementation's words from the state (1, 2)", () => {
  const random = new Xoroshiro(1n, 2n);
  expect(Array.from({ length: 4 }, () => random.word())).toEqual([
    393217n,
    669327710093319n,
    1732421326133921491n,
    11394790081659126983n,
  ]);
});

it("the scrambler gives SplitMix64's first word from the seed 0", () => {
  expect(scramble(0x9e3779b97f4a7c15n)).toBe(0xe220a8397b1dcdafn);
});

it('seeds that seedrandom alone would confuse get different keys', () => {
  const seeds = ['1', '11', '111', 'ab', 'abab', 'a', 'š', 'x'.repeat(300), 'x'.repeat(556)];
  expect(new Set(seeds.map((seed) => deriveKey(seed).join())).size).toBe(seeds.length);
});
