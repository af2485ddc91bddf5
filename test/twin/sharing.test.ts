// Canaries are planted in a source's values, labels, dates and names, and sought in all that is made from it.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { convert, fit, generate } from '../../index.js';
import { readModelFile } from '../../commands/open/model-file.js';
import { ROOT, scratchFolder, selfsim } from '../support/environment.js';
import { poissonTimes, v2Model } from './support.js';
import { capture, ethernet, ipv4, tcp } from '../formats/frames.js';
import { variance } from '../support/statistics.js';

const path = scratchFolder();
const source = (name) => path(`canary-folder/canary-${name}`);
const LOG = source('log.csv');
const READING = { marks: 'customer,address,salary', bin: 1, method: 'classes', workers: 1 };
const SALARIES = [7350191, 7454920, 7559649];
const VALUES = Array.from({ length: 300 }, (_, row) => 5_000_003 + 10_007 * ((row * 37) % 300));
const WORDS = /canary|203\.0\.113|2031-|19367\d{5}/;

beforeAll(() => {
  mkdirSync(path('canary-folder'));
  const rows = Array.from(poissonTimes(800, 20, 1), (time, row) => {
    const date = new Date(Date.UTC(2031, 4, 17, 9) + 1000 * time).toISOString();
    const size = row === 400 ? 1234567 : 80 + 1320 * (row % 2);
    return `${date},${size},canary-${row % 3},203.0.113.${row % 3},${SALARIES[row % 3]},canary-site\n`;
  });
  writeFileSync(LOG, `time,size,customer,address,salary,site\n${rows.join('')}`);
  writeFileSync(source('values.txt'), VALUES.join('\n'));
  writeFileSync(source('acf.txt'), '0.4123457\n0.1234577\n');
  writeFileSync(source('profile.csv'), '0,0.7654321\n1000,1.2345679\n');
});

/** Those of `numbers` that the bytes hold: as text, or as msgpack writes a double or an integer. */
function numbersIn(bytes, numbers) {
  return numbers.filter((number) => {
    const [double, integer] = [Buffer.alloc(9, 0xcb), Buffer.alloc(5, 0xce)];
    double.writeDoubleBE(number, 1);
    integer.writeUInt32BE(Math.floor(number), 1);
    const asText = new RegExp(`(?<![\\d.])${number}(?!\\d)`).test(bytes.toString('latin1'));
    return asText || bytes.includes(double) || (Number.isInteger(number) && bytes.includes(integer));
  });
}

const jsonOf = (value) => Buffer.from(JSON.stringify(value));

/** The trace in each format that has a header, its summary, and the files of its split folder. */
async function outputsOf(name, model, options) {
  const trace = generate(model, { ...options, seed: 1 });
  const outputs = [];
  for (const extension of ['msgpack', 'msgpack.gz', 'parquet', 'jsonl']) {
    const file = path(`${name}.${extension}`);
    outputs.push(
      jsonOf(await trace.toFile(file)),
      (file.endsWith('.gz') ? gunzipSync : Buffer.from)(readFileSync(file)),
    );
  }
  outputs.push(jsonOf(await trace.toFolder(path(name), { split: options.samples ?? '1s', format: 'msgpack' })));
  return [...outputs, ...readdirSync(path(name)).map((file) => readFileSync(join(path(name), file)))];
}

test('a twin and its traces hold no label, date, name or exact number of the source', async () => {
  const twin = await fit(LOG, { ...READING, from: '2031-05-17T09:00:01Z', where: 'site=canary-site' });
  const [customer, , salary] = twin.marks.columns;
  expect(customer.labels).toEqual(['customer-1', 'customer-2', 'customer-3']);
  expect(new Set(salary.values)).toEqual(new Set([7350000, 7455000, 7560000]));
  for (const bytes of [jsonOf(twin), ...(await outputsOf('masked', twin, { duration: 1, kind: 'packets' }))]) {
    expect(bytes.toString('latin1')).not.toMatch(WORDS);
    expect(numbersIn(bytes, [...SALARIES, 1234567])).toEqual([]);
  }
});

test("a capture's twin and its traces hold none of its addresses, and no port but a common service's", async () => {
  const [client, server, clientPort, privatePort] = [0xcb7155, 0x9e3779, 41_777, 31_337];
  const frames = Array.from(poissonTimes(800, 20, 1), (time, row) => ({
    frame: ethernet(ipv4(client + (row % 5), server, 6, tcp(clientPort, row % 2 ? privatePort : 443))),
    microseconds: Math.floor(1e6 * time),
    size: 80 + 1320 * (row % 2),
  }));
  const twin = await fit(capture(frames), { bin: 1, method: 'classes', workers: 1 });
  expect(new Set(twin.flows.kinds.flatMap(([, , sport, dport]) => [sport, dport]))).toEqual(new Set([0, 9, 443]));
  const addresses = [client, server].map((host) => 0x0a000000 + host);
  for (const bytes of [
    jsonOf(twin),
    ...(await outputsOf('flows', twin, { duration: 1, marks: 'src,dst,sport,dport' })),
  ]) {
    expect(bytes.toString('latin1')).not.toMatch(/10\.203\.113|10\.158\.55/);
    expect(numbersIn(bytes, [...addresses, clientPort, privatePort])).toEqual([]);
  }
});

test('`verbatim` keeps the real values of the marks that it names, in the model file alone', async () => {
  const twin = await fit(LOG, { ...READING, verbatim: 'customer,salary' });
  expect(twin.marks.columns[0].labels.toSorted()).toEqual(['canary-0', 'canary-1', 'canary-2']);
  expect(numbersIn(jsonOf(twin), SALARIES)).toEqual(SALARIES);
  expect(JSON.stringify(twin)).not.toContain('203.0.113');
  for (const bytes of await outputsOf('verbatim', twin, { samples: 5, kind: 'series' })) {
    expect([WORDS.test(bytes.toString('latin1')), numbersIn(bytes, SALARIES)]).toEqual([false, []]);
  }
  await expect(fit(LOG, { ...READING, verbatim: 'site' })).rejects.toThrow('"site" is not one');
});

test("a twin of a series holds none of the series' values", async () => {
  expect(numbersIn(jsonOf(await fit(source('values.txt'))), VALUES)).toEqual([]);
  expect(numbersIn(jsonOf(await fit([...VALUES, ...VALUES], { period: 300 })), VALUES)).toEqual([]);
});

test.each(['none', 100])(
  'a series that varies only in its later digits keeps its spread, with period %s',
  async (period) => {
    const twin = await fit(
      VALUES.map((value) => 1e12 + value),
      { period },
    );
    const values = await generate(twin, { samples: 30_000, seed: 1 }).toArray();
    // Over so many values the sd scatters by about 1%.
    expect(Math.abs(Math.sqrt(variance(values.map((value) => value - 1e12)) / variance(VALUES)) - 1)).toBeLessThan(
      0.05,
    );
  },
);

test.each([
  ['clock-falls-back.csv', { bin: 60, method: 'counts' }, /2024-|clock-falls/],
  ['two-series.csv', { where: 'Series=eth0', bin: '105s' }, /eth0|two-series/],
])('the notes on reading %s reach the caller, and not the model file', async (name, options, quoted) => {
  const twin = await fit(join(ROOT, 'test/cases', name), options);
  expect(twin.notes.join()).toMatch(quoted);
  expect(JSON.stringify(twin)).not.toMatch(quoted);
});

test.each([
  ['marginal', { type: 'fgn', marginal: source('values.txt') }, { samples: 5 }, VALUES],
  ['sample', { type: 'fgn', marginal: VALUES }, { samples: 5 }, VALUES],
  ['sizes', { type: 'flows', rate: 2, flowSizes: source('values.txt') }, { duration: 1 }, VALUES],
  ['acf', { type: 'fgn', acf: source('acf.txt') }, { samples: 5 }, [0.4123457, 0.1234577]],
  ['profile', { type: 'mginf', profile: source('profile.csv') }, { samples: 5 }, [0.7654321, 1.2345679]],
])('the measured %s is in no header, summary or manifest', async (name, model, options, numbers) => {
  const trace = generate(model, { ...options, seed: 1 });
  const whole = await trace.toArray();
  const rows = Array.from(whole.bytes ?? whole.size ?? whole);
  const unused = numbers.filter((number) => !rows.includes(number));
  expect(unused.length).toBeGreaterThan(0.9 * numbers.length);
  for (const bytes of await outputsOf(name, model, options)) {
    expect([WORDS.test(bytes.toString('latin1')), numbersIn(bytes, unused)]).toEqual([false, []]);
  }
  const summary = JSON.parse(JSON.stringify(trace.summary));
  expect(await generate({ ...model, ...summary.model }, summary.options).toArray()).toEqual(whole);
  expect(() => generate(summary.model, summary.options)).toThrow('only a digest');
});

test('the summary of paths holds no measured data', async () => {
  const paths = generate({ type: 'fgn', acf: source('acf.txt') }, { paths: 2, samples: 8 });
  expect(numbersIn(jsonOf(await paths.toFile(path('paths.npy'))), [0.4123457])).toEqual([]);
});

test('a summary is repeated with its file of values, and refuses a changed one', () => {
  const run = (line) => selfsim(`generate ${line}`, { cwd: path() });
  writeFileSync(path('other.txt'), VALUES.slice(1).join('\n'));
  run(`fgn --marginal ${source('values.txt')} --samples 5 -o first.csv --summary run.json`);
  expect(run('run.json -o second.csv').stderr).toContain('give --marginal again');
  expect(run('run.json --marginal other.txt -o second.csv').stderr).toContain('is not the data');
  run(`run.json --marginal ${source('values.txt')} -o second.csv`);
  expect(readFileSync(path('second.csv'))).toEqual(readFileSync(path('first.csv')));
});

test('a trace of a twin that resamples is small, and its manifest finds the model file by its digests', async () => {
  const twin = v2Model('resample');
  for (const bytes of await outputsOf('resample', twin, { samples: 5, kind: 'series' })) {
    expect(bytes.length).toBeLessThan(3000);
  }
  const { options } = JSON.parse(readFileSync(path('resample/manifest.json'), 'utf8'));
  const again = async () => generate((await readModelFile(path('resample/manifest.json'))).spec, options).toArray();
  await expect(again()).rejects.toThrow("put the twin's model file");
  writeFileSync(path('twin.json'), jsonOf({ ...twin, fragments: { ...twin.fragments, meanSize: 1 } }));
  await expect(again()).rejects.toThrow("put the twin's model file, unchanged");
  writeFileSync(path('twin.json'), jsonOf(twin));
  expect(await again()).toEqual(await generate(twin, options).toArray());
  await expect(convert(path('resample.msgpack'), path('resample.pcap'))).rejects.toThrow("use the twin's model file");
});

test('a folder whose manifest holds the measured data is resumed, and then holds its digest', async () => {
  const write = (marginal) => generate({ type: 'fgn', marginal }, { samples: 20 }).toFolder(path('old'), { split: 10 });
  await write(VALUES);
  const file = path('old/manifest.json');
  const text = readFileSync(file, 'utf8');
  const {
    model: { digests, ...model },
    ...rest
  } = JSON.parse(text);
  writeFileSync(file, jsonOf({ ...rest, model: { ...model, marginal: VALUES } }));
  rmSync(path('old/part-00001.csv'));
  expect(await write(VALUES)).toMatchObject({ made: 1, resumed: 1, model: { digests } });
  expect(readFileSync(file, 'utf8')).toBe(text);
  await expect(write(VALUES.slice(1))).rejects.toThrow('measured data of the model differs');
});
