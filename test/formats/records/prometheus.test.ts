import { inspect } from '../../../index.js';
import { expect, test } from 'vitest';
import { read } from '../../io/support.js';
import { prometheus, VALUES } from './support.js';

const NAME = 'node_network_receive_bytes_total';
const totals = VALUES.reduce((sums, value) => [...sums, sums.at(-1) + value], [1e12]);
const TWO = prometheus([
  [{ __name__: 'other', device: 'lo' }, VALUES],
  [{ __name__: NAME, device: 'eth0', zone: 'b' }, totals],
]);

test('one series is read with its step', async () => {
  const series = await read(prometheus([[{ __name__: 'packets', code: '200' }, VALUES]]));
  expect(series).toMatchObject({ kind: 'series', interval: 15, value: VALUES, warnings: [] });
});

test('the keys may come in any order', async () => {
  const reversed = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
  expect((await read(JSON.stringify(JSON.parse(TWO, reversed)), { where: 'device=lo' })).value).toEqual(VALUES);
});

test('several series are refused with a condition that picks one', async () => {
  await expect(read(TWO)).rejects.toThrow(`several series: choose one with \`where\` "device=lo" or "device=eth0"`);
  expect((await read(TWO, { where: 'device=lo' })).value).toEqual(VALUES);
  await expect(read(TWO, { where: 'device=eth1' })).rejects.toThrow(/no series meets `where`.*device=lo/);
});

test("the metric's name says that a counter counts bytes", async () => {
  expect(await read(TWO, { where: 'zone=b', input: 'counter' })).toMatchObject({
    count: 'bytes',
    interval: 15,
    value: VALUES,
  });
});

test('a series without a name may be a rate, and the advice reads it as one', async () => {
  const text = prometheus([[{}, VALUES]]);
  expect((await inspect(Buffer.from(text))).warnings).toEqual([expect.stringMatching(/`count` bytes.*`input` rates/)]);
  const value = VALUES.map((rate) => 15 * rate);
  expect(await read(text, { input: 'rates', count: 'bytes' })).toMatchObject({ count: 'bytes', value, warnings: [] });
});

test("NaN is a missing value, and the server's warning stops the reading", async () => {
  const text = prometheus([[{ __name__: 'packets' }, [...VALUES, NaN, 3]]], { warnings: ['partial response'] });
  await expect(read(text)).rejects.toThrow(/Prometheus warns.*`partial`/);
  await expect(read(text, { partial: true })).rejects.toThrow(/"NaN"[^]*`missing`/);
  const { value, warnings } = await read(text, { missing: 'zero', partial: true });
  expect(value).toEqual([...VALUES, 0, 3]);
  expect(warnings.join()).toContain('Prometheus warns "partial response"');
});

test.each([
  [{ status: 'error', errorType: 'bad_data', error: 'parse error' }, /reports the error "parse error"/],
  [{ status: 'success', data: { resultType: 'vector', result: [] } }, /instant query: ask .*query_range/],
  [{ status: 'success', data: { resultType: 'matrix', result: [] } }, /found no values/],
  [{ data: { result: [{ metric: {}, histograms: [] }] } }, /histogram_count/],
])('%j is refused', async (answer, message) => {
  await expect(read(JSON.stringify(answer, null, 2))).rejects.toThrow(message);
});
