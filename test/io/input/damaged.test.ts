// Whatever is done to a file, reading ends in a sound trace or in a short message of ours.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SelfsimError } from '../../../src/base/errors.js';
import { ROOT } from '../../support/environment.js';
import { inChunks, npy, pcap, pcapng, read } from '../support.js';

const rows = Array.from({ length: 12 }, (_, row) => row);
const text = (head, line) => Buffer.from(head + rows.map(line).join(''));
const fixture = (kind) => readFileSync(join(ROOT, `test/fixtures/v1/${kind}.msgpack`));
const { section, link, packet } = pcapng(true);
const capture = pcap(rows.map((row) => [1.7e9 + row, row * 1000, 60 + row, 4]));

/** Those that state their length, so that no cut can go unnoticed. */
const SEALED = {
  npy: npy("'<f8'", '12,', Float64Array.from(rows, Math.sin)),
  'npy records': npy("[('time', '<f8'), ('size', '<f8')]", '6,', Float64Array.from(rows)),
  'msgpack runs': fixture('runs'),
  'msgpack packets': fixture('packets'),
  'msgpack series': fixture('series'),
  gzip: gzipSync(capture),
};
const FILES = {
  ...SEALED,
  pcap: capture,
  pcapng: Buffer.concat([
    section(),
    link([9, 1, 9], [14, 8, 5]),
    ...rows.map((row) => packet(0, 10n ** 18n + BigInt(row), 60)),
  ]),
  list: text('', (row) => `${Math.sin(row)}\n`),
  runs: text('', (row) => `${row % 2} ${row + 3}\n`),
  bellcore: text('', (row) => `   ${(row ** 2 / 7).toFixed(6)}   ${64 + row} \n`),
  spreadsheet: text('Title\r\nday;note;load\r\n', (row) => `2024-01-1${row % 10};"a;b";1.20${row % 10},5\r\n`),
  wireshark: text('"No.","Time","Length"\n', (row) => `"${row}","2024-01-31 10:00:0${row % 10}.5","60"\n`),
  'npy dates': npy(
    "[('time', '<M8[ns]'), ('size', '<i8')]",
    '6,',
    BigInt64Array.from(rows, (row) => (row % 2 ? 60n : 17n * 10n ** 17n + BigInt(row))),
  ),
  counter: text('iface,time,ifInOctets\n', (row) => `eth0,2024-01-31T10:${10 + row}:00Z,${(row * 9e8) % 2 ** 32}\n`),
  units: text('Time,eth0\n', (row) => `${1.7e12 + 15_000 * row},${row + 0.5} ${'kM'[row % 2]}b/s\n`),
  flows: text('start,duration,packets,bytes\n', (row) => `${row ** 2 / 7},1.5,${row + 1},${900 * row}\n`),
  log: text('time,model,tokens\n', (row) => `2024-01-31 10:00:${10 + row}.${row},"a b",${row}\n`),
  'UTF-16': Buffer.from(`\ufefftime,size\n${rows.map((row) => `170000000${row}.25,60\n`).join('')}`, 'utf16le'),
};

const patch = fc.oneof(
  fc.uint8Array({ maxLength: 4 }),
  fc
    .constantFrom('\xff\xff\xff\xff', '\xff\xff\xff\x7f', '\0\0\0\0', '\xf0\x7f', ...'"\n\r,;.-e9# ')
    .map((bytes) => Buffer.from(bytes, 'latin1')),
);
const damage = fc.record({
  edits: fc.array(
    fc.record({ at: fc.nat(), patch, how: fc.constantFrom('overwrite', 'overwrite', 'insert', 'delete', 'cut') }),
    { minLength: 1, maxLength: 3 },
  ),
  options: fc.constantFrom(
    {},
    {},
    { partial: true, missing: 'skip' },
    { bin: '1000d' },
    { input: 'gaps' },
    { column: 'size' },
    { input: 'counter', repeated: 'mean' },
    { from: '1s', to: '1h', missing: 'zero' },
    { spread: true, backward: 'shift', segment: 1500 },
    { marks: [1], where: '1!=3' },
  ),
});

function damaged(bytes, edits) {
  return edits.reduce((file, { at, patch, how }) => {
    const from = at % (file.length || 1);
    const rest = how === 'cut' ? [] : [file.subarray(from + (how === 'insert' ? 0 : patch.length))];
    return Buffer.concat([file.subarray(0, from), ...(how === 'delete' || how === 'cut' ? [] : [patch]), ...rest]);
  }, bytes);
}

describe.each(Object.entries(FILES))('%s', (name, bytes) => {
  it('that is damaged gives a sound trace or a clear error', async () => {
    const outcomes = new Set();
    const property = fc.asyncProperty(damage, async ({ edits, options }) => {
      const result = await read(inChunks(damaged(bytes, edits), 97), options).catch((error) => error);
      outcomes.add(result instanceof Error);
      if (result instanceof Error) {
        if (!(result instanceof SelfsimError)) throw result;
        expect(result.message).toMatch(/^.{10,400}(\n.{10,200})?$/);
        return;
      }
      const { value = [], time = [], duration = [] } = result;
      expect([...value, ...time].every(Number.isFinite)).toBe(true);
      expect(time.every((each, row) => row === 0 || each >= time[row - 1])).toBe(true);
      expect(duration.every((slots) => Number.isSafeInteger(slots) && slots > 0)).toBe(true);
    });
    await fc.assert(property, { seed: 6, numRuns: Number(process.env.SELFSIM_DAMAGE_RUNS ?? 150) });
    expect(outcomes).toEqual(new Set([true, false]));
  });

  if (!(name in SEALED)) return;
  it('that is cut anywhere is refused', async () => {
    await read(bytes);
    // The first bytes alone are not known for the format.
    for (let length = 16; length < bytes.length; length += 1 + (length >> 6)) {
      await expect(read(bytes.subarray(0, length)), `${length} bytes`).rejects.toThrow('cut off');
    }
  });
});
