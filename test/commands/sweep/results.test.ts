import { copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { sweep } from '../../../index.js';
import { studentCritical } from '../../../src/base/numeric/student.js';
import { csvLine } from '../../../commands/sweep/results-file.js';
import { inertText, meansOf } from '../../../commands/sweep/results.js';
import { ROOT, scratchFolder, selfsim } from '../../support/environment.js';
import { read, saved, TINY } from './support.js';

const path = scratchFolder();
const output = path('results.csv');
const resume = (content, spec = TINY) => sweep(spec, { workers: 2, output: saved(output, content) });
let whole;
beforeAll(async () => {
  await resume('');
  whole = read(output);
});

describe('text in the CSV', () => {
  test.each(['=1+1', '+1', '-1+1', '@SUM(A1)', '\t=1', '\r=1', ' =1', '＝1'])('%j is marked as text', (text) => {
    expect(csvLine([text, -1.5])).toBe(`'${text.trim()},-1.5\n`);
  });

  test('starts no formula, even where a spreadsheet splits at semicolons or tabs and ignores the quotes', () => {
    const texts = fc.string({ unit: fc.constantFrom(...'=+-@;,"\' \t\r\n\u001bA1') });
    const property = fc.property(texts, (text) => {
      const line = csvLine([text]).slice(0, -1);
      for (const cell of line.split(/[;\t\r\n]/)) expect(cell).not.toMatch(/^[\s"]*[=+\-@]/);
      expect(inertText(inertText(text))).toBe(inertText(text));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('a results file', () => {
  test('that is cut off anywhere in its last row resumes to the same bytes', async () => {
    const lastRow = whole.lastIndexOf('\n', whole.length - 2) + 1;
    for (let length = lastRow; length < whole.length; length += 23) {
      expect((await resume(whole.slice(0, length))).resumed).toBe(length < whole.length - 1 ? 3 : 4);
      expect(read(output)).toBe(whole);
    }
  });

  const eachLine = (text, change) => text.replace(/.+/g, (line) => change(line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/)));
  test.each([
    ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16 with tabs', (text) => Buffer.from(`\ufeff${eachLine(text, (cells) => cells.join('\t'))}`, 'utf16le')],
    [
      'semicolons and decimal commas',
      (text) => eachLine(text, (cells) => cells.map((cell) => cell.replace(/^(\d+)\./, '$1,')).join(';')),
    ],
    [
      'every cell quoted',
      (text) => eachLine(text, (cells) => cells.map((cell) => `"${cell.replaceAll('"', '')}"`).join()),
    ],
    ['its columns moved', (text) => eachLine(text, (cells) => cells.reverse().join())],
    ['rows repeated and blank', (text) => `${text},,,\n\n${text.split('\n')[1]}\n`],
  ])('saved with %s needs no run', async (_, change) => {
    expect(await resume(change(whole))).toMatchObject({
      resumed: 4,
      warnings: expect.not.arrayContaining([expect.stringContaining('copied')]),
    });
    expect(read(output)).toBe(whole);
  });

  test.each([
    ['a title', (text) => `My study\n${text}`],
    ['a column', (text) => eachLine(text, (cells) => [...cells, 'mine'].join())],
    ['a last line with no end', (text) => `${text}Total,1`],
  ])('with %s added is copied before it is written again', async (_, change) => {
    const { resumed, warnings } = await resume(change(whole));
    expect(resumed).toBe(4);
    expect(read(/copied to (.*)/.exec(warnings[0])[1])).toBe(change(whole));
  });

  test.each([
    ['another seed', { seed: 2 }, String, /line 2: the spec has no such run/],
    ['fewer replications', { replications: 1 }, String, /line 3: the spec has no such run/],
    ['another measure', { measure: 'sd' }, String, /no column "series.sd"/],
    ['other octaves', { analyze: { octaves: '2:6' } }, String, /other "analyze" or "queue" options/],
    ['a newer version', {}, (text) => text.replaceAll('v2-', 'v3-'), /newer selfsim/],
    ['an older version', {}, (text) => text.replaceAll('v2-', 'v1-'), /of version 1 and the sweep of version 2/],
    ['two versions', { version: undefined }, (text) => text.replace('v2-', 'v1-'), /line 3: the run is of version 2/],
    ['a damaged value', {}, (text) => text.replace(/(s\w{16}),[^,]*/, '$1,#REF!'), /line 2: "load.achieved" must be/],
    ['a damaged seed', {}, (text) => text.replace(/s\w{16}/, 'mine'), /line 2: "seed" must be .*, not "mine"/],
  ])('of %s is refused and left alone, unless the sweep restarts', async (_, change, edit, message) => {
    const spec = { ...TINY, ...change };
    await expect(resume(edit(whole), spec)).rejects.toThrow(message);
    expect(read(output)).toBe(edit(whole));
    expect((await sweep(spec, { workers: 2, output, restart: true })).resumed).toBe(0);
  });

  test('of version 2 resumes, and its runs come out as they did', async () => {
    const [spec, results] = ['sweep.json', 'sweep-results.csv'].map((name) => join(ROOT, 'test/fixtures/v2', name));
    const stored = await resume(read(results), spec);
    expect([stored.resumed, read(output)]).toEqual([2, read(results)]);
    const numbers = ({ rows }) => rows.flatMap(({ values }) => Object.values(values));
    expect(numbers(await resume('', spec))).toEqual(numbers(stored).map((value) => expect.closeTo(value, 6)));
  });

  test('is never written over other data, even on a restart', async () => {
    await expect(resume('time,size\n1,2\n')).rejects.toThrow(/not a sweep's results/);
    await expect(sweep(TINY, { output, restart: true })).rejects.toThrow(/would replace/);
    expect(read(output)).toBe('time,size\n1,2\n');
  });

  test.each([1, undefined])(
    'of version 1 resumes with a spec of version %s, and the runs that it lacks come out as they did',
    async (version) => {
      const [file, results] = ['sweep.json', 'sweep-results.csv'].map((name) => join(ROOT, 'test/fixtures/v1', name));
      const spec = { ...JSON.parse(read(file)), version };
      copyFileSync(results, output);
      const stored = await sweep(spec, { workers: 2, output });
      expect([stored.resumed, read(output)]).toEqual([8, read(results)]);
      const again = await resume(read(results).split('\n').slice(0, 4).join('\n'), spec);
      expect(again.resumed).toBe(3);
      const near = (values) => Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 6)]);
      expect(again.warnings[0]).toContain('this sweep is of version 1');
      expect(read(output)).not.toContain('v2-');
      expect(again.rows).toMatchObject(
        stored.rows.map(({ note, ...row }) => ({ ...row, values: Object.fromEntries(near(row.values)) })),
      );
      expect(readdirSync(path()).filter((name) => name.endsWith('.partial'))).toEqual([]);
    },
  );
});

describe('the means', () => {
  // From scipy.stats.t.
  test.each([
    [1, 12.7062047],
    [2, 4.3026527],
    [3, 3.1824463],
    [4, 2.7764451],
    [30, 2.0422725],
    [999, 1.9623415],
    [100_000, 1.9599877],
  ])("use Student's t, which for %i degrees of freedom is %d", (freedom, critical) => {
    expect(studentCritical(0.95, freedom)).toBeCloseTo(critical, 6);
  });

  test('leave out the runs that have no value', () => {
    const rows = [1, 2, null, 4, 9].map((x) => ({ options: {}, values: { x } }));
    const ci = [expect.closeTo(-1.663205, 5), expect.closeTo(9.663205, 5)];
    expect(meansOf(rows, 5)[0].values.x).toEqual({ n: 4, mean: 4, sd: expect.closeTo(3.559026, 5), ci });
  });
});

describe('the command', () => {
  test('with no output prints the CSV, and the table of means apart from it', () => {
    const { status, stdout, stderr } = selfsim(['sweep', saved(path('tiny.json'), TINY)]);
    expect([status, stdout]).toEqual([0, whole]);
    expect(stderr).toMatch(/hurst +load.achieved +series.mean +hurst.wavelet +runs with a note\n0.6 +0.\d+ ± 0.\d+ /);
  });
});
