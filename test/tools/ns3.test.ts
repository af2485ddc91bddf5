// ns-3's queue holds the packets that wait. Ours also holds the one that is being sent, or its unsent bytes.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { simulateQueue } from '../../index.js';
import { available, hasTool, scratchFolder } from '../support/environment.js';
import { mean, sum } from '../support/statistics.js';
import { burstyPackets, expectPercentiles } from '../queue/support.js';

const hasNs3 = available('ns-3 (libns3-dev)', existsSync('/usr/include/ns3/point-to-point-net-device.h'));

describe.runIf(hasNs3 && hasTool('g++'))("ns-3's point-to-point link", () => {
  const program = scratchFolder()('ns3-link');
  const bursts = burstyPackets(10_000, 9);
  // A byte takes 1 µs, so ns-3's clock of nanoseconds is exact. No arrival ties with a departure in a busy period.
  const link = '8Mbps';
  const packets = {
    ...bursts,
    time: bursts.time.map((at, row) => (1000 * Math.round(at * 1e6) + (row % 1000)) / 1e9).sort(),
  };

  beforeAll(() => {
    const libraries = ['point-to-point', 'network', 'core'].map((name) => `-lns3-${name}`);
    execFileSync('g++', ['-std=c++17', '-o', program, join(import.meta.dirname, 'ns3-link.cc'), ...libraries]);
  });

  function inNs3(queueSize) {
    const input = Array.from(packets.time, (at, row) => `${at.toFixed(9)} ${packets.size[row]}\n`).join('');
    const delays = execFileSync(program, [link, queueSize], { input }).toString().trim().split('\n').map(Number);
    const served = delays.filter((delay) => delay >= 0).sort((a, b) => a - b);
    return {
      dropRate: (delays.length - served.length) / delays.length,
      byteLossRate: sum(packets.size.filter((_, row) => delays[row] < 0)) / sum(packets.size),
      meanDelay: mean(served),
      percentile: (percent) => served[Math.ceil((percent * served.length) / 100 - 1e-9) - 1],
    };
  }

  test('with a queue of 20 packets has exactly the loss and delay of a capacity of 21', async () => {
    const { percentile, meanDelay, ...loss } = inNs3('20p');
    const [smaller, same] = (await simulateQueue(packets, { link, capacity: [20, 21] })).results;
    expect(same).toMatchObject(loss);
    expect(same.meanDelay).toBeCloseTo(meanDelay, 9);
    expectPercentiles(same.delay, percentile);
    expect(smaller.dropRate).toBeGreaterThan(loss.dropRate);
  });

  test('with a queue of 30,000 bytes lies between that buffer and one that holds a packet more', async () => {
    const theirs = inNs3('30000B');
    const [smaller, larger] = (await simulateQueue(packets, { link, buffer: [30_000, 31_500] })).results;
    const expectBetween = (value, low, high) => expect([low <= value, value <= high], `${value}`).toEqual([true, true]);
    expectBetween(theirs.byteLossRate, larger.byteLossRate, smaller.byteLossRate);
    expectBetween(theirs.percentile(99), smaller.delay.p99, larger.delay.p99);
    // The mean also depends on which packets a full buffer still has room for, so it need not lie between the two.
    const step = larger.meanDelay - smaller.meanDelay;
    expectBetween(theirs.meanDelay, smaller.meanDelay - step, larger.meanDelay);
    expect(smaller.byteLossRate / larger.byteLossRate).toBeLessThan(1.1);
  });
});
