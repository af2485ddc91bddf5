// analyze and tail on anything but a plain array.
import { createReadStream, writeFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { analyze, generate, readTrace, tail } from '../../../index.js';
import { binForTimes } from '../../../src/trace/choose-bin.js';
import { scratchFolder } from '../../support/environment.js';
import { pareto, seriesOf, uniforms } from '../../analysis/samples.js';

const path = scratchFolder();
const series = () => generate({ type: 'fgn' }, { samples: 600, seed: 1, workers: 1 });
const values = await series().toArray();
writeFileSync(path('series.txt'), values.join('\n'));

function poissonTimes(count, rate) {
  const uniform = uniforms(1);
  let time = 0;
  return seriesOf(count, () => (time -= Math.log(uniform()) / rate));
}

describe.each([analyze, tail])('%o', (measure) => {
  const due = measure(values);

  it.each([
    ['a path', () => path('series.txt')],
    ['a stream', () => createReadStream(path('series.txt'))],
    ['a trace', series],
    ['a file that is being opened', () => readTrace(path('series.txt'))],
  ])('finds the same in %s', async (_, traffic) => {
    expect(await measure(traffic())).toEqual({ ...due, read: expect.any(String) });
  });

  it('measures bytes, and arrays of another realm, at once', () => {
    expect(measure(Uint8Array.of(1, 2, 3)).n).toBe(3);
    expect(measure(runInNewContext('Float64Array').from(values))).toEqual(due);
  });

  it('reads an array as the options say, and leaves it as it was', async () => {
    const copy = values.slice();
    expect((await measure(values, { bin: 2 })).n).toBe(300);
    expect((await measure(values, { input: 'series' })).n).toBe(600);
    expect(values).toEqual(copy);
  });

  it('rejects a bad option before it opens the file, and stops on a signal', async () => {
    await expect(measure(path('absent'), { hurst: 1 })).rejects.toThrow('`hurst` is not known');
    await expect(measure(path('series.txt'), { signal: AbortSignal.abort() })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  });
});

it('tail measures the gaps of packets', async () => {
  const gaps = pareto(2000, 1.4, 1);
  let now = 0;
  const { hill } = await tail({ time: [0, ...gaps.map((gap) => (now += gap))] });
  expect(hill.alpha).toBeCloseTo(tail(gaps).hill.alpha, 8);
});

describe('without `bin`, analyze', () => {
  it('chooses one for packets, says which, and finds what that `bin` finds', async () => {
    const time = poissonTimes(20_000, 1000);
    const { bin, read, ...found } = await analyze({ time });
    expect([bin, found.verdict.kind]).toEqual(['10ms', 'short-range']);
    expect(read).toContain('`bin` 10ms was chosen');
    expect(await analyze({ time }, { bin })).toEqual({ ...found, read: expect.not.stringContaining('chosen') });
  });

  it('chooses one for runs', async () => {
    const runs = () => generate({ type: 'onoff' }, { slots: 1e6, seed: 1, workers: 1 });
    const { bin, n, hurst } = await analyze(runs());
    expect(n).toBe(1e6 / bin);
    expect(n).toBeGreaterThanOrEqual(256);
    expect(hurst).toEqual((await analyze(runs(), { bin })).hurst);
  });

  it('counts every packet of a trace that is longer than the part that it chooses by', async () => {
    const time = seriesOf(1.2e6, (packet) => packet / 1000);
    expect(await analyze({ time }, { estimators: 'rs' })).toMatchObject({
      bin: '100ms',
      mean: 100,
      input: { packets: 1.2e6 },
    });
  });

  it.each([
    ['few packets', poissonTimes(300, 1), 1],
    ['a stray timestamp', poissonTimes(20_000, 1000).with(0, -1.7e9), 0.01],
    ['a clock of whole seconds', poissonTimes(20_000, 50).map(Math.floor), 1],
    ['a clock that ticks every 3 s', poissonTimes(20_000, 1).map((time) => 3 * Math.floor(time / 3)), 9],
    ['one instant', Float64Array.of(5, 5), 1],
  ])('suits %s', (_, times, bin) => {
    expect(binForTimes(times, true)).toBe(bin);
  });
});
