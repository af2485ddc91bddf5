import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { generate } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const file = scratchFolder();

describe('selfsim generate mginf', () => {
  it.each([
    ['--r1 0', /--r1 must be a number above 0 and up to 0\.9999/],
    ['--r1 1', /--r1 must be a number above 0 and up to 0\.9999/],
    ['--mean -1', /--mean must be a number above 0/],
    ['--mean 10000001', /--mean must be .* up to 10,000,000/],
  ])('refuses %s with exit status 2', (flag, message) => {
    const { status, stdout, stderr } = selfsim(`generate mginf ${flag} --samples 10`);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
  });

  it('reports its plan, and a model that gives the same trace for other workers and slices', () => {
    writeFileSync(file('sizes.txt'), '64\n576\n576\n1500\n');
    const common = ['--samples', '70000', '--seed', '3'];
    const model = ['mginf', '--marginal', file('sizes.txt')];
    const first = selfsim(['generate', ...model, ...common, '--workers', '1', '--summary', file('summary.json')]);
    expect(new Set(first.stdout.trim().split('\n'))).toEqual(new Set(['value', '64', '576', '1500']));
    const summary = JSON.parse(readFileSync(file('summary.json'), 'utf8'));
    expect(summary.plan).toEqual({ deterministic: 1, geometric: 3, variatesPerSample: expect.closeTo(9.98, 2) });
    writeFileSync(file('model.json'), JSON.stringify(summary.model));
    const again = selfsim([
      'generate',
      file('model.json'),
      ...model.slice(1),
      ...common,
      '--workers',
      '2',
      '--slice',
      '999',
    ]);
    expect(again.bytes.equals(first.bytes)).toBe(true);
  });
});

describe('the mginf model', () => {
  it.each([
    ['mean', 0],
    ['mean', NaN],
    ['hurst', 0.5],
    ['hurst', 1],
    ['method', 'fast'],
    ['marginal', 'gamma:mean=-1'],
  ])('refuses %s = %s at once', (name, value) => {
    expect(() => generate({ type: 'mginf', [name]: value })).toThrow(`\`${name}\``);
  });

  const corners = [1e-300, 1e7].flatMap((mean) =>
    [0.5000001, 0.9999999].flatMap((hurst) => [1e-300, 0.9999].map((r1) => ({ mean, hurst, r1 }))),
  );
  it.each(corners)('stays near its mean at the limits of its options: %o', async (model) => {
    const values = await generate({ type: 'mginf', ...model }, { samples: 6000, seed: 1 }).toArray();
    expect(values.filter((value) => !(Math.abs(value - model.mean) < 6 * Math.sqrt(model.mean)))).toHaveLength(0);
  });
});
