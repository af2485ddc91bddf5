// These are one JSON object in a file named *.json, as a model file is.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dimension, simulateQueue } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { iperf3, prometheus, sum, VALUES } from './support.js';

const path = scratchFolder();

function saved(name, text) {
  writeFileSync(path(name), text);
  return path(name);
}

test.each([
  ['iperf3', iperf3(), 0.5],
  ['prometheus', prometheus([[{ __name__: 'bytes', type: 'rx' }, VALUES]]), 15],
])("%s's JSON is a trace for the commands that also take a model", async (name, text, interval) => {
  const { results } = await dimension(saved(`${name}.json`, text), { count: 'bytes', buffer: '2KB', loss: '1%' });
  const meanRate = (8 * sum(VALUES)) / (VALUES.length * interval);
  // The rate is measured from the first packet to the last, and these are few.
  expect((results[0].link * results[0].utilization) / meanRate).toBeGreaterThan(0.5);
  expect((results[0].link * results[0].utilization) / meanRate).toBeLessThan(2);
});

test("another tool's rows get the reader's advice, and a model without a type gets a model's", async () => {
  const rows = saved('rows.json', JSON.stringify({ Datapoints: VALUES.map((Sum) => ({ Sum })) }));
  await expect(simulateQueue(rows, { utilization: 0.5 })).rejects.toThrow('a list of objects in "Datapoints"');
  await expect(simulateQueue(saved('model.json', '{"hurst":0.8}'), { utilization: 0.5 })).rejects.toThrow(
    'needs a "type"',
  );
});
