// These run in a vm context, as under Jest: the library's typed arrays, errors and promises are not Node's own.
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { analyze, convert, fit, generate, readTrace, simulateQueue } from '../../index.js';
import { scratchFolder, selfsim } from '../support/environment.js';

const path = scratchFolder();
const foreign = (type, values) => runInNewContext(`${type}.from(values)`, { values });

it("is not Node's own realm", () => {
  expect(structuredClone(new Float64Array())).not.toBeInstanceOf(Float64Array);
});

it('a long mginf trace has the mean that it has anywhere', async () => {
  const values = await generate({ type: 'mginf' }, { samples: 3e6, seed: 1, workers: 2 }).toArray();
  expect(values.reduce((sum, value) => sum + value) / values.length).toBeCloseTo(1026.79, 2);
});

describe.each([
  ['onoff', { slots: 1e5 }],
  ['trains', { duration: '10ms' }],
  ['fgn', { samples: 1000 }],
])('%s', (type, length) => {
  it.each(['csv', 'npy', 'msgpack'])('is written as %s as the command writes it, and read back', async (format) => {
    const [[name, value]] = Object.entries(length);
    const file = pathToFileURL(path(`${type}.${format}`));
    const trace = generate({ type }, { ...length, seed: 1 });
    await trace.toFile(file);
    selfsim(`generate ${type} --${name} ${value} --seed 1 -o ${path(`own.${format}`)}`);
    expect(readFileSync(file).equals(readFileSync(path(`own.${format}`)))).toBe(true);
    const column = (whole) => Array.from(whole.duration ?? whole.size ?? whole);
    expect(column(await readTrace(file).toArray())).toEqual(column(await trace.toArray()));
  });
});

it('arrays, bytes and promises of a third realm are taken for what they are', async () => {
  const counts = Array.from(await generate({ type: 'mginf', mean: 5 }, { samples: 2000, seed: 1 }).toArray());
  expect(analyze(foreign('Float64Array', counts))).toEqual(analyze(counts));
  expect(await fit(foreign('Float64Array', counts), { lags: 20 })).toEqual(await fit(counts, { lags: 20 }));

  const bytes = foreign('Uint8Array', Buffer.from(counts.join('\n')));
  const options = { interval: 1, count: 'packets', utilization: 0.5, seed: 1 };
  const { results } = await simulateQueue(counts, options);
  expect((await simulateQueue(bytes, options)).results).toEqual(results);
  expect((await simulateQueue(runInNewContext('Promise.resolve(counts)', { counts }), options)).results).toEqual(
    results,
  );
  await convert(bytes, path('counts.txt'));
  expect(readFileSync(path('counts.txt'), 'utf8')).toBe(`${counts.join('\n')}\n`);
});

it("Node's own errors are worded as ever", async () => {
  writeFileSync(path('file'), '');
  await expect(readTrace(path('missing.csv'))).rejects.toThrow(/missing.csv: no such file or directory$/);
  await expect(generate({ type: 'fgn' }, { samples: 1 }).toFile(path('file/a.csv'))).rejects.toThrow(
    /csv: not a directory$/,
  );
});
