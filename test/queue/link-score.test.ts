import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { linkFigures, linkScale, linkScore } from '../../src/queue/link-score.js';
import { paretoPackets } from './support.js';

function plainFigures({ time, size }, { meanRate, meanSize }) {
  const serve = (rate, buffer) => {
    let [backlog, lost, offered, waited] = [0, 0, 0, 0];
    time.forEach((now, packet) => {
      backlog = Math.max(0, backlog - (now - time[Math.max(0, packet - 1)]) * rate) + size[packet];
      lost += Math.max(0, backlog - buffer);
      backlog = Math.min(backlog, buffer);
      offered += size[packet];
      waited += backlog / rate;
    });
    return { loss: lost / offered, delay: waited / time.length };
  };
  const rate = [32, 256, 2048].map((packets) => {
    let [low, high] = [0.1 * meanRate, 1e4 * meanRate];
    for (let step = 0; step < 18; step++) {
      const middle = Math.sqrt(low * high);
      if (serve(middle, packets * meanSize).loss > 0.01) low = middle;
      else high = middle;
    }
    return high;
  });
  return { rate, delay: [0.3, 0.5, 0.7].map((load) => serve(meanRate / load, 256 * meanSize).delay) };
}

function expectPlainFigures(trace, scale) {
  const [fast, plain] = [linkFigures(trace, scale), plainFigures(trace, scale)];
  for (const kind of ['rate', 'delay']) {
    plain[kind].forEach((figure, index) => expect(fast[kind][index] / figure).toBeCloseTo(1, 9));
  }
}

describe('the six figures', () => {
  test('equal those of plain bisection, however far the trace is from the scale', () => {
    const factor = fc.constantFrom(1e-6, 0.3, 1, 1, 3, 1e6);
    const cases = fc.tuple(fc.nat(), fc.integer({ min: 2, max: 5000 }), fc.constantFrom(1.1, 1.5, 9), factor);
    const property = fc.property(cases, ([seed, packets, alpha, rateFactor]) => {
      const trace = paretoPackets(seed, packets, alpha);
      const { meanRate, meanSize } = linkScale(trace);
      expectPlainFigures(trace, { meanRate: meanRate * rateFactor, meanSize });
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('are within 1% of those when the search begins at the rates of another trace', () => {
    for (let seed = 0; seed < 30; seed++) {
      const [other, trace] = [seed, 100 + seed].map((each) => paretoPackets(each, 5000, [1.1, 1.5, 9][seed % 3]));
      const scale = linkScale(other);
      const { rate } = linkFigures(trace, scale, linkFigures(other, scale).rate);
      plainFigures(trace, scale).rate.forEach((plain, index) =>
        expect(Math.abs(rate[index] / plain - 1)).toBeLessThan(0.01),
      );
    }
  });

  test('hold where batches arrive at one instant, so that no rate is enough', () => {
    const time = Float64Array.from({ length: 3000 }, (_, packet) => Math.floor(packet / 100));
    const trace = { time, size: new Uint32Array(3000).fill(3) };
    const scale = linkScale(trace);
    expectPlainFigures(trace, scale);
    expect(linkFigures(trace, scale).rate[0] / scale.meanRate).toBeCloseTo(1e4, 6);
  });

  test('of a twin without packets are the lowest rate and no delay', () => {
    const figures = linkFigures({ time: new Float64Array(), size: new Uint32Array() }, { meanRate: 10, meanSize: 1 });
    expect(figures.delay).toEqual([0, 0, 0]);
    figures.rate.forEach((rate) => expect(rate).toBeCloseTo(1, 3));
  });

  test('have no scale without a duration or without bytes', () => {
    expect(linkScale({ time: Float64Array.of(1, 1), size: Uint32Array.of(5, 5) })).toBeUndefined();
    expect(linkScale({ time: Float64Array.of(1, 2), size: Uint32Array.of(0, 0) })).toBeUndefined();
    expect(linkScale({ time: new Float64Array(), size: new Uint32Array() })).toBeUndefined();
  });
});

describe('the score', () => {
  test('is the error of the median, between the 5th and 95th percentiles', () => {
    const figures = (value) => ({ rate: [value], delay: [2 * value] });
    const twins = Array.from({ length: 21 }, (_, twin) => figures(30 - twin));
    expect(linkScore(figures(10), twins)).toEqual({
      rate: [1],
      delay: [1],
      low: { rate: [expect.closeTo(0.1)], delay: [expect.closeTo(0.1)] },
      high: { rate: [1.9], delay: [1.9] },
    });
  });
});
