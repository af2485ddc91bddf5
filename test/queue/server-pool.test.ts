import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { dimension, simulateQueue } from '../../index.js';
import { poissonTimes } from '../twin/support.js';
import { burstyPackets, expectPercentiles } from './support.js';

/** Each request looks at every server. */
function plainWaits(time, service, servers) {
  const freeAt = new Array(servers).fill(-Infinity);
  return Array.from(time, (arrival, row) => {
    const server = freeAt.indexOf(Math.min(...freeAt));
    const start = Math.max(arrival, freeAt[server]);
    freeAt[server] = start + service[row];
    return start - arrival;
  }).sort((a, b) => a - b);
}

const percentileOf = (sorted) => (percent) => sorted[Math.ceil((sorted.length * percent) / 100 - 1e-9) - 1];

describe('against a plain simulation', () => {
  const requests = burstyPackets(5000, 2);
  const service = '2ms + 10us*size';
  const waitsWith = (servers) =>
    plainWaits(
      requests.time,
      Array.from(requests.size, (size) => 2e-3 + 1e-5 * size),
      servers,
    );

  test('every figure agrees, for heaps of each shape', async () => {
    const { results } = await simulateQueue(requests, { service, servers: [1, 2, 3, 4, 7, 8, 13] });
    for (const { servers, wait, meanWait, waitedShare } of results) {
      const waits = waitsWith(servers);
      expectPercentiles(wait, percentileOf(waits));
      expect(meanWait).toBeCloseTo(waits.reduce((sum, each) => sum + each) / waits.length, 9);
      expect(waitedShare).toBe(waits.filter(Boolean).length / waits.length);
    }
  });

  test('the least servers meet the target, and one fewer does not', async () => {
    const { results } = await dimension(requests, { service, wait: [0, '10ms', '200ms'], percentile: [50, 99, 100] });
    expect(results).toHaveLength(9);
    for (const { target, servers } of results) {
      const meets = (count) => percentileOf(waitsWith(count))(target.percentile) <= target.wait;
      expect([meets(servers), meets(servers - 1)], JSON.stringify(target)).toEqual([true, false]);
    }
  });

  test('a server that is free just as a request comes serves it at once', async () => {
    const time = Array.from({ length: 1000 }, (_, row) => row / 10);
    expect((await dimension({ time }, { service: '300ms', wait: 0, percentile: 100 })).results[0].servers).toBe(3);
  });
});

describe('against Erlang C, for Poisson arrivals and exponential service of mean 1 s', () => {
  const [load, count] = [8, 400_000];
  const random = seedrandom.xor128('service');
  const requests = {
    time: poissonTimes(count, load, 1),
    marks: { work: Float64Array.from({ length: count }, () => -Math.log(1 - random())) },
  };

  /** The probability of waiting longer than `seconds`. */
  function erlangC(servers, seconds = 0) {
    let blocking = 1;
    for (let server = 1; server <= servers; server++) blocking = (load * blocking) / (server + load * blocking);
    return (blocking / (1 - (load / servers) * (1 - blocking))) * Math.exp(-(servers - load) * seconds);
  }

  // The trace lasts some 10,000 relaxation times of the slower queue, so the shares scatter by about 1.5%, and the means by 3%.
  test('the share that waits, the mean wait and the p99', async () => {
    for (const result of (await simulateQueue(requests, { service: '1s*work', servers: [10, 12] })).results) {
      const [waits, spare] = [erlangC(result.servers), result.servers - load];
      expect(Math.abs(result.waitedShare / waits - 1)).toBeLessThan(0.05);
      expect(Math.abs(result.meanWait / (waits / spare) - 1)).toBeLessThan(0.1);
      expect(Math.abs(result.wait.p99 / (Math.log(waits / 0.01) / spare) - 1)).toBeLessThan(0.1);
    }
  });

  test("the least servers, and Poisson's beside them", async () => {
    for (const { target, servers, poisson } of (await dimension(requests, { service: '1s*work', wait: '0.5s,1.4s' }))
      .results) {
      let least = load + 1;
      while (erlangC(least, target.wait) > 0.01) least++;
      expect([servers, poisson.servers]).toEqual([least, least]);
    }
  });
});
