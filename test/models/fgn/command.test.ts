import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { series } from './support.js';

const file = scratchFolder();
const run = (line) => selfsim(`generate ${line} --seed 1`, { cwd: file() });
const numbers = ({ stdout }) => stdout.trim().split('\n').map(Number);

test('npy is the same, byte for byte, for any --workers and --slice', () => {
  const [first, second] = ['--workers 1', '--workers 3 --slice 33331'].map(
    (flags) => run(`fgn --samples 6e5 --format npy ${flags}`).bytes,
  );
  expect(first).toHaveLength(128 + 8 * 6e5);
  expect(first.equals(second)).toBe(true);
});

test('--start 1e12 gives that part of the trace', async () => {
  const earlier = await series({}, 15, 1, { start: 1e12 - 10 });
  expect(numbers(run('fgn --start 1e12 --samples 5 --format txt'))).toEqual([...earlier.subarray(10)]);
});

test('--acf and --marginal read files, and the summary gives the same trace with them', async () => {
  writeFileSync(file('acf.csv'), 'acf\r\n1\r\n0.4\r\n0.1\r\n');
  writeFileSync(file('values.txt'), '5\n1\n2\n2\n');
  const expected = [...(await series({ acf: [0.4, 0.1], marginal: [1, 2, 2, 5], compensate: false }, 500))];
  const rest = '--samples 500 --format txt';
  const line = `fgn --acf acf.csv --marginal values.txt --no-compensate --summary summary.json ${rest}`;
  expect(numbers(run(line))).toEqual(expected);
  writeFileSync(file('model.json'), JSON.stringify(JSON.parse(readFileSync(file('summary.json'), 'utf8')).model));
  expect(numbers(run(`model.json --acf acf.csv --marginal values.txt ${rest}`))).toEqual(expected);
});

test.each([
  ['acf', 'lag,r\n0,1\n1,0.4\n'],
  ['marginal', 'time,size\n0.1,64\n0.25,1500\n'],
])('`%s` refuses a table without advising an option that is not there', async (option, text) => {
  writeFileSync(file('table.csv'), text);
  await expect(series({ [option]: file('table.csv') }, 10)).rejects.toThrow(
    new RegExp(`table.csv: [^\`]*: \`${option}\` takes [^\`]*a file with one column of numbers$`),
  );
});

test('a whole-length method refuses an endless trace, and points to stream', () => {
  const { status, stdout, stderr } = run('fgn --method davies-harte');
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/needs --samples; --method stream has no limit/);
});

test.each([
  [{ hurst: 1 }, 10, /`hurst`/],
  [{ hurst: 0 }, 10, /`hurst`/],
  [{ sd: 0 }, 10, /`sd`/],
  [{ lags: 40_000 }, 10, /`lags`/],
  [{ method: 'paxson' }, 2 ** 26 + 1, /ends at 67,108,864 samples; `method` stream has no limit/],
  [{ hurst: 0.7, acf: [0.5] }, 10, /`hurst` or `acf`, not both/],
  [{ acf: [] }, 10, /a list of finite numbers/],
  [{ acf: [0.5, NaN] }, 10, /a list of finite numbers/],
  [{ acf: [4, 2] }, 10, /from -1 to 1, not 4/],
  [{ acf: new Float64Array(40_000) }, 10, /40,000 lags/],
  [{ marginal: [1, 2], mean: 3 }, 10, /has its own mean/],
  [{ marginal: 'lognormal', mean: 0 }, 10, /a mean above 0/],
  [{ marginal: 'weibull' }, 10, /takes normal, uniform, lognormal, gamma, pareto or a file/],
])('refusal %# names its cause', async (options, samples, message) => {
  await expect(async () => series(options, samples)).rejects.toThrow(message);
});
