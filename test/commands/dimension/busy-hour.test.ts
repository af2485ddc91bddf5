import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dimension, generate, simulateQueue } from '../../../index.js';
import { burstyPackets, csvOf } from '../../queue/support.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const scratch = scratchFolder();
const capture = burstyPackets(400, 5);
const captureRate = (8 * capture.size.reduce((sum, size) => sum + size)) / (capture.time.at(-1) - capture.time[0]);
const TARGET = { buffer: '30KB', loss: '2%' };

/** A day of five-minute values from 1 March, at `level` times the capture's rate. It is `peak` times that from 19:10 to 20:10. */
function counters(heading, valueOf, level = 1, peak = 3) {
  const rows = Array.from({ length: 288 }, (_, row) => {
    const rate = level * captureRate * (row >= 230 && row < 242 ? peak : 1);
    return `${new Date(Date.UTC(2024, 2, 1, 0, 5 * row)).toISOString()},${valueOf(rate)}\n`;
  });
  return Buffer.from(`time,${heading}\n${rows.join('')}`);
}
const inMegabits = (...shape) => counters('Mbit/s', (rate) => (rate / 1e6).toFixed(6), ...shape);

test('a quiet capture and counters give the need of the busy hour within 15%', async () => {
  const flows = { type: 'flows', meanSize: '20KB', maxSize: '1MB', peak: '1Mbps', rate: 8 };
  const target = { buffer: '64KiB', loss: '1%', seed: 1, workers: 1 };
  const profile = '0h:0.25,5h:0.25,19h:1,21h:1,24h:0.25';
  const day = await generate({ ...flows, profile }, { duration: '1d', seed: 1, workers: 1 }).toArray();
  const bytes = new Float64Array(288);
  day.time.forEach((time, flow) => (bytes[Math.floor(time / 300)] += day.size[flow]));
  const quiet = await generate({ ...flows, rate: 2 }, { kind: 'packets', duration: '10min', seed: 2 }).toArray();

  const [truth] = (await dimension(flows, { ...target, duration: '1h', replications: 3 })).results;
  const [alone] = (await dimension(quiet, target)).results;
  const both = await dimension(quiet, { ...target, counters: bytes, interval: 300, count: 'bytes', replications: 9 });
  expect(Math.abs(both.results[0].link / truth.link - 1)).toBeLessThan(0.15);
  expect(both.busyHour.offset / 3600).toBeGreaterThan(17.5);
  expect(both.busyHour.offset / 3600).toBeLessThan(21);
  expect(alone.link / truth.link).toBeLessThan(0.7);
});

test('the command prints the hour, its rate and the scale, and multiplies that by `scale`', () => {
  writeFileSync(scratch('capture.csv'), csvOf(capture));
  writeFileSync(scratch('day.csv'), inMegabits());
  const flags = '--buffer 30KB --loss 2% --scale 2 --seed 1 --replications 5 --accept-poor --workers 1'.split(' ');
  const { stdout, stderr } = selfsim(['dimension', scratch('capture.csv'), '--counters', scratch('day.csv'), ...flags]);
  expect(stdout).toContain(`${Number(((3 * captureRate) / 1e6).toPrecision(4))} Mbit/s, from 2024-03-01T19:10:00Z`);
  expect(stdout).toMatch(/Assumed +3 times the users of the capture.*\nScale +2 times as many users/);
  expect(stderr).toContain('6 times the users');
});

test('counters in any unit give the same hour, and a capture of the busy hour needs no twin', async () => {
  let total = 0;
  const perSecond = capture.time.length / (capture.time.at(-1) - capture.time[0]);
  const [own] = (await dimension(capture, TARGET)).results;
  for (const options of [
    { counters: inMegabits(0.5, 2) },
    { counters: counters('bytes', (rate) => Math.round((300 * rate) / 8), 0.5, 2) },
    { counters: counters('ifHCInOctets', (rate) => (total += Math.round((300 * rate) / 8)), 0.5, 2), input: 'counter' },
    { counters: counters('packets', (rate) => Math.round((300 * perSecond * rate) / captureRate), 0.5, 2) },
  ]) {
    const { busyHour, results } = await dimension(capture, { ...TARGET, ...options });
    expect([busyHour.scale, results[0].link]).toEqual([1, own.link]);
  }
});

test('an outage of the poller moves neither the hour nor its rate', async () => {
  let total = 0;
  const totals = counters('ifHCInOctets', (rate) => (total += Math.round((300 * rate) / 8)), 0.5, 2);
  for (const [whole, input, hour] of [
    [inMegabits(0.5, 2), undefined, '19:10'],
    [totals, 'counter', '19:05'],
  ]) {
    const gapped = Buffer.from(String(whole).split('\n').toSpliced(50, 30).join('\n'));
    const { busyHour } = await dimension(capture, { ...TARGET, counters: gapped, input });
    expect(busyHour).toMatchObject({ date: `2024-03-01T${hour}:00Z`, scale: 1 });
  }
});

test.each([
  [{ counters: inMegabits(8) }, 'cannot be of the same link'],
  [{ counters: inMegabits(1 / 20) }, 'cannot be of the same link'],
  [{ counters: inMegabits(0) }, 'show no traffic'],
  [{ counters: counters('value', (rate) => rate) }, '`count`'],
  [{ counters: [1e9, 2e9], interval: 300, count: 'bytes' }, 'an hour of counters'],
  [{ counters: [1e9, 2e9], interval: '1d', count: 'bytes' }, 'at least hourly'],
  [{ counters: [1e9, 2e9], count: 'bytes' }, '`interval`'],
  [{ counters: capture }, 'takes a series'],
])('counters that cannot serve are refused: %#', (options, message) =>
  expect(dimension(capture, { ...TARGET, ...options })).rejects.toThrow(message),
);

test('a model is refused beside counters', () =>
  expect(dimension('poisson', { ...TARGET, counters: inMegabits() })).rejects.toThrow('this is a model'));

describe('growth', () => {
  test('three times as much, with three times the buffer, needs three times the rate', async () => {
    const [one] = (await dimension(capture, { buffer: 30_000, loss: 0 })).results;
    const { results, growth } = await dimension(capture, { buffer: 90_000, loss: 0, growth: 3 });
    expect([growth, results[0].link / one.link]).toEqual([3, expect.closeTo(3, 1)]);
  });

  test.each([0.3, 1.5])('a growth of %d holds for the bytes, though every other packet is large', async (growth) => {
    const time = Array.from({ length: 10_000 }, (_, row) => row / 1000);
    const size = time.map((_, row) => (row % 2 ? 1500 : 40));
    const { input } = await simulateQueue({ time, size }, { link: '1Gbps', growth });
    expect(input.bytes / (growth * 770 * time.length)).toBeCloseTo(1, 2);
  });

  test('it doubles the spike of a series, as a steady flow and as a model', async () => {
    const series = Array.from({ length: 100 }, (_, row) => (row === 50 ? 3e11 : 1e9));
    const need = async (growth) =>
      (await dimension(series, { interval: 300, count: 'bytes', buffer: '1MB', loss: 0, growth })).results[0].link;
    expect((await need(2)) / (await need(1))).toBeCloseTo(2, 2);
    const packets = async (growth) =>
      (await simulateQueue({ type: 'poisson', rate: 100 }, { utilization: 0.5, duration: 5, seed: 1, growth })).input
        .packets;
    expect(await packets(2)).toBe(2 * (await packets(1)));
  });
});
