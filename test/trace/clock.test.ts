import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { binForTimes } from '../../src/trace/choose-bin.js';
import { findTick, isCoarse } from '../../src/trace/clock.js';

const random = seedrandom('clock');
let now = 0;
/** Poisson arrivals, four a second. */
const times = Float64Array.from({ length: 12_000 }, () => (now -= Math.log(1 - random()) / 4));
const inMilliseconds = (seconds) => Math.round(1000 * seconds) / 1000;
const everyThreeSeconds = times.map((time) => 3 * Math.floor(time / 3));

test.each([
  ['whole seconds', times.map(Math.floor), 1],
  ['3 s, with whole ticks off by a millisecond', everyThreeSeconds.map((time) => time - (time % 9) / 3000), 3],
  [
    '3 s, with some rows of a tick a millisecond late',
    everyThreeSeconds.map((time) => time + (random() < 0.1 ? 0.001 : 0)).sort(),
    3,
  ],
  ['3 s, with so little traffic that few rows are tied', everyThreeSeconds.filter(() => random() < 0.03), 3],
  ['1/64 s, written in milliseconds', times.map((time) => inMilliseconds(Math.floor(8 * time) / 64)), 1 / 64],
])('a coarse clock is found: %s', (_, time, tick) => {
  const clock = findTick(time);
  expect(isCoarse(clock)).toBe(true);
  expect(clock.tick / tick).toBeCloseTo(1, Number.isInteger(tick) ? 12 : 3);
});

test.each([
  ['random times', times, 1e-9],
  ['random times in milliseconds', times.map(inMilliseconds), 1e-3],
  ['regular bursts of distinct times', times.map((_, at) => Math.floor(at / 10) + (at % 10) * 1e-4), 1e-4],
  ['pairs at random times', times.map((_, at) => times[at & ~1]), 1e-9],
  ['one instant', Float64Array.of(5, 5), undefined],
])('the tick is the last digit that is written: %s', (_, time, tick) => expect(findTick(time).tick).toBe(tick));

test('a chosen bin holds whole ticks of a rough clock', () => {
  const late = everyThreeSeconds.map((time) => time + (random() < 0.1 ? 0.001 : 0));
  expect(binForTimes(late, true) % 3).toBe(0);
});
