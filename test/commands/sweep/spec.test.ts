import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generate, sweep } from '../../../index.js';
import { gridOf } from '../../../commands/sweep/points.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { read, saved, TINY } from './support.js';

const path = scratchFolder();
const SERIES = { model: 'mginf', trace: { samples: 100 }, vary: {} };

test.each([
  [{ version: 3 }, /"version" must be 1 or 2, not 3: it needs a newer selfsim/],
  [{ replicates: 3 }, /"replicates" is not known here: use .*"replications"/],
  [{ replications: 0 }, /"replications" must be a whole number from 1/],
  [{ replications: 600_000 }, /"vary" and "replications" make 1,200,000 runs/],
  [{ seed: 1.5 }, /"seed" must be/],
  [{ model: undefined }, /"model" is missing/],
  [{ model: 'onof' }, /"type" must be onoff/],
  [{ model: 'absent.json' }, /in "model": cannot read absent.json/],
  [{ ...SERIES, vary: { marginal: ['absent.txt'] }, measure: 'mean' }, /in "model.marginal": cannot read absent.txt/],
  [{ model: { type: 'onoff', load: 2 } }, /in "model": "load" must be/],
  [{ vary: { hurst: [0.6, 0.7, 1.2] } }, /at hurst=1.2, in "model": "hurst" must be/],
  [{ vary: { burst: [5, 50], maxBurst: [null, 20] } }, /at burst=50 maxBurst=20.*"maxBurst" must be at least/],
  [{ vary: { hirst: [0.6] } }, /"vary.hirst" is not an option.*hurst/],
  [{ vary: { seed: [1, 2] } }, /"vary.seed" is not an option/],
  [{ vary: JSON.parse('{ "__proto__": [1] }') }, /"vary.__proto__" is not an option/],
  [{ vary: { hurst: 0.6 } }, /"vary.hurst" must be a list/],
  [{ vary: { hurst: [] } }, /"vary.hurst" must have a value/],
  [{ vary: { hurst: [0.6, '60%'] } }, /"vary.hurst" has 0.6 twice/],
  [{ vary: { hurst: { from: 0.6, to: 0.9 } } }, /"vary.hurst.step" is missing/],
  [{ vary: { hurst: { from: 0.9, to: 0.6, step: 0.1 } } }, /"vary.hurst" must rise/],
  [{ trace: { bin: 10 } }, /in "trace": the length is missing/],
  [{ trace: { slots: 1000 } }, /in "trace": "bin" is missing/],
  [{ trace: { slots: 1000, bin: 2000 } }, /"bin" is 2,000 slots, and the whole trace only 1,000/],
  [{ trace: { slots: 1e12, bin: 1 } }, /in "trace": an array holds up to/],
  [{ trace: { ...TINY.trace, seed: 1 } }, /in "trace": "seed" is not known/],
  [{ measure: undefined }, /"measure" is missing/],
  [{ measure: ['load', 'whitle'] }, /"measure" must be .*whittle.*, not "whitle"/],
  [{ analyze: { octaves: '9:3' } }, /in "analyze": "octaves" must be/],
  [{ analyze: { bandwidth: 0.5, frequencies: 50 } }, /in "analyze": give "bandwidth" or "frequencies"/],
  [{ analyze: { estimators: 'rs' } }, /in "analyze": "estimators" is not known/],
  [{ measure: 'queue' }, /in "queue": give "utilization"/],
  [{ measure: 'queue', queue: { utilization: [0.5, 0.5] } }, /in "queue": "utilization" has a value twice/],
  [{ queue: { utilization: 0.5 } }, /"queue" has no effect/],
  [{ ...SERIES, measure: 'queue', queue: { utilization: 0.5 } }, /for "queue": .*"interval"/],
  [{ ...SERIES, measure: 'load' }, /"measure" asks for the load/],
  [{ models: { a: 'onoff' } }, /give "model" or "models", not both/],
  [{ model: undefined, models: {} }, /"models" must have a model/],
  [{ model: undefined, models: ['onoff'] }, /"models" must be an object such as/],
  [{ model: undefined, models: { a: 'onoff', b: 'absent.json' } }, /in "b" of "models", .*cannot read absent.json/],
  [{ model: undefined, models: { a: { type: 'onoff', lode: 1 } } }, /at model=a hurst=0.6, in "model": "lode" is not/],
  [{ model: undefined, models: { a: { model: 'onoff', vary: { sd: [1] } } } }, /in "a" of "models": "vary.sd" is not/],
  [{ model: undefined, models: { a: 'onoff', b: { type: 'onoff' } } }, /the same at model=a hurst=0.6 and at model=b/],
  [{ vary: { model: ['onoff'] } }, /"vary.model" is not an option.*side by side with "models"/],
  [{ measure: 'dimension' }, /in "dimension": give a target/],
  [{ dimension: { delay: '1ms' } }, /"dimension" has no effect/],
  [{ measure: 'dimension', dimension: { delay: ['1ms', 0.001] } }, /in "dimension": "delay" has a value twice/],
  [{ measure: 'buffer', dimension: { buffer: '1MB', loss: 0.1 } }, /finds the link for a given buffer/],
  [{ keep: 'xlsx' }, /in "keep": "format" must be/],
  [{ keep: 'pcap' }, /for "keep": pcap holds only packets/],
])('%j is refused before any run', async (change, message) => {
  const spec = saved(path('bad.json'), { ...TINY, ...change });
  const error = await sweep(spec, { output: path('never.csv'), onProgress: () => expect.unreachable() }).catch(
    (e) => e,
  );
  expect(error).toMatchObject({ code: 'INVALID_INPUT', message: expect.stringMatching(message) });
  expect(error.message.startsWith(`${spec}: `)).toBe(true);
  expect(existsSync(path('never.csv'))).toBe(false);
});

const nested = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 0.6);
const cycle = [];
cycle.push({ cycle });

test.each([
  ['a deep list', nested(1e5, (inner) => [inner]), /nested at most 64 deep/],
  ['a deep object', nested(1e5, (inner) => ({ inner })), /nested at most 64 deep/],
  ['a cycle', cycle, /contains itself/],
  ['a list that doubles at each level', nested(40, (inner) => [inner, inner]), /at most 2,097,152 lists/],
  ['an object that claims a length', { length: 2 ** 32 - 1 }, /`hurst` must be/],
])("%s in a program's spec is refused", async (_, value, message) => {
  const error = { code: 'INVALID_OPTION', message: expect.stringMatching(message) };
  await expect(sweep({ ...TINY, vary: { hurst: [value] } })).rejects.toMatchObject(error);
});

test('the JSON in the text of `populations` has the same limit on depth', () => {
  expect(() => generate({ type: 'mix', populations: '['.repeat(1e6) })).toThrow(/`populations`, .* at most 64 deep/);
});

test('a range has both its ends, and the numbers that one would type', () => {
  const values = (from, to, step) => gridOf({ x: { from, to, step } }, 1).map(({ x }) => x);
  expect(values(1.1, 1.9, 0.1)).toEqual([1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9]);
  expect(values(-0.3, 0.15, 0.1)).toEqual([-0.3, -0.2, -0.1, 0, 0.1]);
  expect(values('1e9', '3e9', '1e9')).toEqual([1e9, 2e9, 3e9]);
});

test('a model file stands for its model', async () => {
  const model = saved(path('model.json'), { version: 1, ...TINY.model });
  expect((await sweep({ ...TINY, model }, { workers: 2 })).rows).toEqual((await sweep(TINY, { workers: 2 })).rows);
});

test.each([
  [['-o', 'spec.json', '--restart'], '--output must not be the file that is read'],
  [['-o', 'new.csv', '--report', './new.csv'], '--report must not be the same file as --output'],
  [['-o', 'new.xlsx'], '--output must be a .csv file'],
])('the command refuses %j', (args, message) => {
  saved(path('spec.json'), TINY);
  const { status, stderr } = selfsim(['sweep', 'spec.json', ...args], { cwd: path() });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(JSON.parse(read(path('spec.json')))).toEqual(TINY);
});
