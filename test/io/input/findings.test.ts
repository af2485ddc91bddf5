import { expect, test } from 'vitest';
import { withTraffic } from '../../../src/io/input/open.js';
import { caseFile } from '../support.js';

function readToEnd(name, options = {}) {
  return withTraffic(caseFile(name), Object.freeze(options), async ({ blocks, reading }) => {
    for await (const block of blocks) void block;
    return reading;
  });
}

test.each([
  ['stamped-1970.pcap', 'stray-times', 'from', true],
  ['clock-falls-back.csv', 'clock-falls-back', 'backward', true],
  ['running-total.csv', 'running-total', 'input', true],
  ['two-series.csv', 'many-uneven-rows', 'where', true],
  ['offload.pcap', 'offloaded-frames', 'segment', false],
])('%s gives the finding %s, with its first place and the option %s', async (name, code, option, isDoubt) => {
  const reading = await readToEnd(name);
  const finding = reading.found(code);
  expect(finding).toMatchObject({ option, place: expect.stringMatching(/^(line|packet) [\d,]+$/) });
  expect(finding.says).toContain(finding.place);
  expect(finding.remedy).toContain(`\`${option}\``);
  expect(reading.doubt).toBe(isDoubt ? finding.says : undefined);
});

test('a finding that an option has settled is part of the description, and no note', async () => {
  const reading = await readToEnd('clock-falls-back.csv', { backward: 'shift' });
  expect(reading.description).toContain('later times moved forward');
  expect([reading.doubt, reading.notes]).toEqual([undefined, []]);
});
