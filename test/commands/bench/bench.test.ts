import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { bench, generate } from '../../../index.js';
import { benchVerdict } from '../../../commands/bench/results.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const path = scratchFolder();
const sha256 = (bytes) => createHash('sha256').update(bytes);

it('the command reports every setting, and the digest of the trace', async () => {
  const line = `bench fgn --hurst 0.9 --samples 1000 --workers 2,1 --slices 100,300 --repeats 1 --json --report ${path('a.html')}`;
  const { model, results, digest, warnings } = JSON.parse(selfsim(line).stdout);
  expect(model).toMatchObject({ type: 'fgn', hurst: 0.9 });
  expect(results.map(({ slice, workers }) => [slice, workers])).toEqual([
    [100, 1],
    [100, 2],
    [300, 1],
    [300, 2],
  ]);
  const [, , one, two] = results;
  expect([one.speedUp, two.speedUp]).toEqual([1, one.seconds / two.seconds]);
  expect(two.efficiency).toBeCloseTo(two.speedUp / 2, 12);
  expect(Object.keys(two.phases)).toEqual(['generate', 'merge', 'fixup', 'encode', 'waiting']);
  expect(warnings.join()).not.toContain('one slice');

  const values = await generate({ type: 'fgn', hurst: 0.9 }, { samples: 1000, seed: 1 }).toArray();
  expect(digest).toBe(sha256(sha256(values).digest()).digest('hex'));
  expect(readFileSync(path('a.html'), 'utf8').match(/<figure/g)).toHaveLength(5);
  expect(readFileSync(path('a.html'), 'utf8')).toContain('No winner: one run of each setting');
});

it.each([
  [0.1, 'The fastest setting is 2 workers: 1 s, a speed-up of 2.00.'],
  [0.3, 'No winner: the scatter of the runs hides any difference between 2 workers and 4 workers.'],
])('times of 2, 1 and 1.5 s, each ± %d, give the verdict %j', (margin, verdict) => {
  const results = [2, 1, 1.5].map((seconds, at) => ({ workers: 2 ** at, seconds, margin, speedUp: 2 / seconds }));
  expect(benchVerdict({ results })).toBe(verdict);
});

it('settings that make different traces fail it', async () => {
  // The model's file changes between the two runs that are hashed.
  const write = (text) => writeFileSync(path('marginal.txt'), text);
  write('1\n2\n9\n');
  const onProgress = ({ done, runs }) => done === runs - 1 && write('1\n2\n8\n');
  const run = bench(
    { type: 'fgn', marginal: path('marginal.txt') },
    { samples: 100, workers: [1, 2], repeats: 1, onProgress },
  );
  await expect(run).rejects.toThrow('{"workers":2} made another trace than {"workers":1}');
});

it('an abort ends the run that is under way', async () => {
  const run = bench({ type: 'onoff' }, { slots: 1e15, signal: AbortSignal.timeout(100) });
  await expect(run).rejects.toMatchObject({ code: 'ABORTED' });
});

it.each([
  [{ workers: '1,0' }, '`workers` must be whole numbers'],
  [{ slices: '1e6,x' }, '`slices` must be numbers or times'],
  [{ samples: 10 }, 'does not measure a trace of runs'],
])('%j is refused', (options, message) => expect(bench({ type: 'onoff' }, options)).rejects.toThrow(message));
