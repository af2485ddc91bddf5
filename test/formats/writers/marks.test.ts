import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readTrace } from '../../../index.js';
import { FORMATS } from '../../../src/formats/choose.js';
import { fileOfBlocks, markedFile, packets, series } from './harness.js';

const TWO = packets([0.25, 1.5], [100, 200]);
const textOf = async (...args) => (await markedFile(...args)).bytes.toString();
const LOG = { headings: { time: 'TIMESTAMP' }, sizeless: true };

describe('csv and jsonl', () => {
  test("write marks under the log's own headings, and no size where there is none", async () => {
    const marks = { ContextTokens: [374, NaN], model: ['a', ''] };
    expect(await textOf('csv', TWO, marks, { ...LOG, epoch: 1700000000 })).toBe(
      'TIMESTAMP,ContextTokens,model\n1700000000.250000000,374,a\n1700000001.500000000,,\n',
    );
    expect(await textOf('jsonl', TWO, marks, LOG)).toBe(
      '{"TIMESTAMP":0.250000000,"ContextTokens":374,"model":"a"}\n{"TIMESTAMP":1.500000000,"ContextTokens":null,"model":""}\n',
    );
  });

  test('keep the released headings for a trace without marks', async () => {
    const { bytes } = await fileOfBlocks('csv', { headings: { time: 'Time', size: 'Length' } }, [TWO]);
    expect(bytes.toString()).toMatch(/^time,size\n/);
  });

  test('write a series under its own heading, if it has one', async () => {
    const { bytes } = await fileOfBlocks('csv', { headings: { value: 'Mbps' } }, [series([1.5])]);
    expect(bytes.toString()).toBe('Mbps\n1.5\n');
  });

  test.each([
    ['time_ms', '-0.001000', '250.000000'],
    ['time (us)', '-1.000', '250000.000'],
    ['ts_ns', '-1000', '250000000'],
  ])('write times in the unit that the heading %s names', async (time, ...expected) => {
    const text = await textOf('csv', packets([-1e-6, 0.25], 1), { n: [1, 2] }, { headings: { time }, sizeless: true });
    expect(text).toBe(`${time},n\n${expected[0]},1\n${expected[1]},2\n`);
  });

  test('never have two columns of one heading', async () => {
    expect(await textOf('csv', TWO, { size: ['S', 'M'] })).toMatch(/^time,packet_size,size\n0.250000000,100,S\n/);
    const own = { headings: { time: 't', size: 'bytes' } };
    expect(await textOf('csv', TWO, { bytes: [100, 200], t: [0.25, 1.5] }, own)).toMatch(/^t,bytes\n0.250000000,100\n/);
  });

  test('carry any text and number as other parsers read them', async () => {
    const row = fc.tuple(fc.string({ unit: 'binary' }), fc.double({ noNaN: true, noDefaultInfinity: true }));
    const property = fc.asyncProperty(fc.array(row, { minLength: 1 }), async (rows) => {
      const block = packets([...rows.keys()], 1);
      const marks = { 'a "b",\n': rows.map(([text]) => `x${text}`), n: rows.map(([, number]) => number) };
      const expected = rows.map(([text, n], time) => [time, 1, `x${text}`, n]);
      const lines = (await textOf('jsonl', block, marks)).split('\n').slice(0, -1);
      expect(lines.map((line) => Object.values(JSON.parse(line)))).toEqual(expected);
      const [headings, ...cells] = parse(await textOf('csv', block, marks));
      expect(headings).toEqual(['time', 'size', ...Object.keys(marks)]);
      expect(cells.map(([time, size, text, n]) => [+time, +size, text, +n])).toEqual(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('csv keeps a spreadsheet from running text, and says so', async () => {
    const cells = ['=1+1', '+A1', '-2+3', '@SUM(A1)', ' =1', '\t1', 'a;=1', '-', '-5'];
    const { bytes, warnings } = await markedFile('csv', packets([...cells.keys()], 1), { '=h': cells }, LOG);
    const written = parse(bytes).map(([, cell]) => cell);
    expect(written).toEqual(["'=h", "'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "' =1", "'\t1", 'a;=1', '-', '-5']);
    expect(bytes.toString()).toContain('"a;=1"');
    expect(warnings).toEqual([expect.stringMatching(/^6 cells .* formulas/)]);
  });
});

test('msgpack keeps marks, headings and the link', async () => {
  const info = { ...LOG, link: 1e10 };
  const { bytes } = await markedFile('msgpack', TWO, { path: ['/é', ''], ['__proto__']: [NaN, 0.1] }, info);
  const trace = await readTrace(bytes);
  expect(trace.info).toMatchObject(info);
  expect(Object.entries((await trace.toArray()).marks)).toEqual([
    ['path', ['/é', '']],
    ['__proto__', Float64Array.of(NaN, 0.1)],
  ]);
});

test.each(
  Object.keys(FORMATS).filter((format) => {
    const { holdsMarks, picksMarks, kinds } = FORMATS[format];
    return !holdsMarks && !picksMarks && kinds.includes('packets');
  }),
)('%s says that it drops marks', async (format) => {
  const { warnings } = await markedFile(format, packets([0.25, 1.5], 1500), { tokens: [1, 2] });
  expect(warnings).toContainEqual(
    expect.stringContaining(`2 rows lost their marks ("tokens"), which ${format} cannot`),
  );
});

describe('mooncake', () => {
  const THREE = packets([7, 7.0016, 9.5], 0);
  const INFO = { ...LOG, start: 7 };
  const TOKENS = { GeneratedTokens: [5, 6, 7], ContextTokens: [512, 513, 0] };

  test('has whole milliseconds from the start, and a fresh id for each 512 input tokens', async () => {
    const { bytes, warnings } = await markedFile('mooncake', THREE, { ...TOKENS, user: [1, 2, 3] }, INFO);
    expect(bytes.toString().split('\n')).toEqual([
      '{"timestamp":0,"input_length":512,"output_length":5,"hash_ids":[0]}',
      '{"timestamp":2,"input_length":513,"output_length":6,"hash_ids":[1,2]}',
      '{"timestamp":2500,"input_length":1,"output_length":7,"hash_ids":[3]}',
      '',
    ]);
    expect(warnings).toEqual(
      [/^1 token counts of 0 were written as 1/, /none reuses a prefix/, /lost .*"user"/].map((words) =>
        expect.stringMatching(words),
      ),
    );
  });

  test('has seconds on request', async () => {
    expect(await textOf('mooncake', THREE, TOKENS, INFO, { timestampUnit: 's' })).toContain('"timestamp":0.001600,');
  });

  test('takes two marks in order if their names say nothing, and says so', async () => {
    const { bytes, warnings } = await markedFile('mooncake', THREE, { a: [1, 1, 1], b: [2, 2, 2] }, INFO);
    expect(bytes.toString()).toContain('"input_length":1,"output_length":2');
    expect(warnings.join()).toContain('take "a" as input tokens and "b" as output');
    expect(await textOf('mooncake', THREE, { b: [2, 2, 2], prompt: [1, 1, 1] }, INFO)).toContain('"input_length":1,');
  });

  test.each([
    [{ ContextTokens: [1, 2, 3] }, /needs each request's input and output tokens.*`marks`/],
    [{ ...TOKENS, ContextTokens: [1, NaN, 3] }, /at 7.0016 s: its "ContextTokens" is missing/],
    [{ ...TOKENS, ContextTokens: [1, 2, 1e12] }, /whole number from 0 to 33,554,432/],
  ])('refuses %j', async (marks, message) => {
    await expect(markedFile('mooncake', THREE, marks, INFO)).rejects.toThrow(message);
  });
});
