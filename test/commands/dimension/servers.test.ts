import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convert, dimension, simulateQueue } from '../../../index.js';
import { burstyPackets } from '../../queue/support.js';
import { dataFile, hasData, scratchFolder, selfsim } from '../../support/environment.js';

const scratch = scratchFolder();
const bytesOf = (...rows) => Buffer.from(['time,In Tokens,out,model', ...rows, ''].join('\n'));
const LOG = bytesOf('0,100,10,a', '0.3,200,20,b', '1,300,30,a');
const meanService = async (log, service, more) =>
  (await simulateQueue(log, { service, servers: 1, ...more })).input.meanService;

describe('the service time', () => {
  test.each([
    ['1ms*In Tokens+10ms*out', 0.4],
    ['out * 0.01 + 5 ms', 0.205],
    ['1e+1ms*OUT+1s+1s', 2.2],
    ['0.25+0s*out', 0.25],
  ])('%s reads its columns with no further option', async (service, mean) => {
    expect(await meanService(LOG, service)).toBeCloseTo(mean, 12);
  });

  test.each(['', 'out', '2ms*3', '1ms*out*out', '-1ms*out', '1s+', '1s*', 'process.exit(1)', '(1s+2s)*out'])(
    '%j is refused',
    (service) => expect(meanService(LOG, service)).rejects.toThrow('`service` must be a sum of times'),
  );

  test.each([
    [LOG, '1ms*outt', /no column "outt".*`service` takes .*"out"/],
    [LOG, '1ms*model', /"model" holds text/],
    [LOG, '1e300s*out', /servers busy, and the most is 1,000,000/],
    [LOG, '0s*out', /add up to 0 s/],
    [bytesOf('0,1,1,a', '0.3,1,-5,a', '1,1,1,a'), '1s+1ms*out', /request 2: "out" is -5, which makes a negative/],
    [bytesOf('0,1,1,a', '0.3,1,,a', '1,1,1,a'), '1ms*out', /request 2: "out" has no number/],
    [{ time: [0, 1], marks: { a: [1, 2] } }, '1ms*size', /no column "size": `service` takes "a"/],
  ])('what is wrong is named: %#', (log, service, message) =>
    expect(meanService(log, service)).rejects.toThrow(message),
  );

  test('`missing` leaves out a request that lacks a number, or reads 0', async () => {
    const log = bytesOf('0,1,3,a', '0.3,1,,a', '1,1,6,a');
    expect(await meanService(log, '1s*out', { missing: 'skip' })).toBe(4.5);
    expect(await meanService(log, '1s*out', { missing: 'zero' })).toBe(3);
  });

  test('a column keeps its name when it is the size, in a table or in msgpack', async () => {
    await convert(LOG, scratch('log.msgpack'), { sizeColumn: 'In Tokens', marks: 'out' });
    expect(await meanService(scratch('log.msgpack'), '1ms*In Tokens+10ms*out')).toBeCloseTo(0.4, 12);
    expect(await meanService(LOG, '1ms*In Tokens+1ms*size', { sizeColumn: 'In Tokens' })).toBeCloseTo(0.4, 12);
  });
});

test.each([
  [simulateQueue, { service: '1s' }, '`service` needs `servers`'],
  [simulateQueue, { servers: 2 }, '`servers` needs `service`'],
  [simulateQueue, { service: '1s', servers: 2, capacity: 5 }, '`capacity` is for a link'],
  [dimension, { wait: '1s' }, '`wait` needs `service`'],
  [dimension, { service: '1s', delay: '1s' }, '`delay` is for a link'],
])('options that do not go together are refused: %#', (call, options, message) =>
  expect(call(LOG, options)).rejects.toThrow(message),
);

test('too few servers for the mean load get a note', async () => {
  const { warnings } = await simulateQueue({ time: [0, 0.3, 1] }, { service: 1, servers: [2, 4] });
  expect(warnings).toEqual([expect.stringContaining('with 2 the queue grows')]);
});

test('a model gives the median and the range of its runs, on any number of threads', async () => {
  const options = { service: '100ms', wait: '20ms', duration: '20s', seed: 1 };
  const model = { type: 'poisson', rate: 200 };
  const [one, two] = [
    await dimension(model, { ...options, replications: 19, workers: 1 }),
    await dimension(model, { ...options, replications: 19, workers: 2 }),
  ];
  const needs = [];
  for (let run = 1; run <= 19; run++) {
    const { results } = await simulateQueue(model, {
      service: '100ms',
      servers: [one.results[0].servers, one.results[0].servers - 1],
      duration: '20s',
      seed: `1-${run}`,
    });
    needs.push(results.map(({ wait }) => wait.p99 <= 0.02));
  }
  expect([0, 1].map((fewer) => needs.filter((meets) => meets[fewer]).length > 9)).toEqual([true, false]);
  expect(one.results[0].range[0]).toBeLessThan(one.results[0].range[1]);
  expect(two).toEqual(one);
});

test('with `scale`, the twin has the bursts of the service time, which lie in no one column', async () => {
  // The arrivals are steady. For 20 s in each 200, one of the two columns is ten times as large.
  const time = Array.from({ length: 3000 }, (_, row) => (row + ((row * row * 0.618034) % 1)) / 2);
  const column = (phase) =>
    time.map((at, row) => (at % 400 >= phase && at % 400 < phase + 20 ? 1000 : 100) + (row % 7));
  const log = { time, marks: { a: column(50), b: column(250) } };
  const options = { service: '10ms*a+10ms*b', wait: '1s', seed: 1, workers: 1 };
  const [own] = (await dimension(log, options)).results;
  const { results, scale } = await dimension(log, { ...options, scale: 2, replications: 19 });
  const [{ servers, score, poisson }] = results;
  expect([scale, score.log]).toEqual([2, own.servers]);
  expect(own.servers).toBeGreaterThan(1.5 * own.poisson.servers);
  expect(Math.abs(score.twin / own.servers - 1)).toBeLessThan(0.15);
  expect(servers).toBeGreaterThan(Math.max(own.servers, poisson.servers));
  // The users share a cycle, so its peak may double.
  expect(servers).toBeLessThanOrEqual(2 * own.servers);
});

test('a twin that does not need what its log does is refused', async () => {
  // One volley in an even stream decides the longest wait, and no twin has it whole.
  const time = Array.from({ length: 600 }, (_, row) =>
    row >= 300 && row < 360 ? 300 + row / 1e4 : row + ((row * row * 0.618034) % 1),
  );
  const options = { service: '10s', wait: 0, percentile: 100, scale: 2, replications: 1, workers: 1 };
  await expect(dimension({ time }, options)).rejects.toThrow(/poor fit.*where the log needs \d+.*`acceptPoor`/);
});

test('`growth` doubles the servers that a burst needs', async () => {
  const options = { service: '10ms', wait: 0, percentile: 100 };
  const needs = async (growth) => (await dimension(burstyPackets(3000, 1), { ...options, growth })).results[0].servers;
  expect(await needs(2)).toBe(2 * (await needs(1)));
});

test('the command answers, and says which increase was meant', () => {
  writeFileSync(scratch('log.csv'), LOG);
  const { stdout } = selfsim([
    'dimension',
    scratch('log.csv'),
    '--service',
    '100ms*out',
    '--wait',
    '0s',
    '--growth',
    '2',
  ]);
  expect(stdout).toMatch(/Growth +each user sends 2 times as much[^]*p99 wait ≤ 0 s +4 /);
});

test.runIf(hasData())('an hour of LLM requests needs 42 servers', async () => {
  const options = { service: '0.2ms*ContextTokens+25ms*GeneratedTokens', wait: '2s' };
  const [{ servers, poisson }] = (await dimension(dataFile('azure-llm-conv.csv'), options)).results;
  expect(servers).toBe(42);
  // In a plain simulation of 20 million Poisson arrivals, 36 servers leave 2.1% late, 37 leave 1.01%, and 38 leave 0.5%.
  expect([37, 38]).toContain(poisson.servers);
});
