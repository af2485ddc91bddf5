import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deriveKey } from '../../src/base/random/key.js';
import { planConversion } from '../../src/trace/conversion-plan.js';
import { createConverter } from '../../src/trace/conversion.js';

const IMIX = [
  [64, 7],
  [594, 4],
  [1518, 1],
];

async function packetsOf(values, { count = 'bytes', sizes = undefined, start = 0 } = {}) {
  const { conversion } = planConversion({ kind: 'series', start, interval: 1, count }, { kind: 'packets', sizes });
  const convert = await createConverter(conversion, deriveKey('volumes'));
  const { time, size } = convert({ kind: 'series', start, value: Float64Array.from(values) }, NaN, () => undefined);
  return { time: [...time], size: [...size] };
}

test.each([[undefined], [IMIX]])('the packets of each bin add up to its bytes exactly: %j', async (sizes) => {
  const property = fc.asyncProperty(fc.array(fc.nat(20_000), { minLength: 1 }), async (volumes) => {
    const { time, size } = await packetsOf(volumes, { sizes });
    const sums = volumes.map(() => 0);
    time.forEach((each, packet) => (sums[Math.floor(each)] += size[packet]));
    expect(sums).toEqual(volumes);
    expect(size.filter((bytes, packet) => bytes > 1518 || bytes < Math.min(64, volumes[time[packet] | 0]))).toEqual([]);
  });
  await fc.assert(property, { seed: 1 });
});

test('bits are an eighth of a byte, and a remainder too short for a frame is shared', async () => {
  expect((await packetsOf([8 * 2500, 8 * 2010], { count: 'bits' })).size).toEqual([1000, 1000, 500, 1000, 505, 505]);
});

test('a bin has the same packets in any slice', async () => {
  const [whole, tail] = [
    await packetsOf([5000, 7000.5, 900], { sizes: IMIX }),
    await packetsOf([7000.5, 900], { sizes: IMIX, start: 1 }),
  ];
  expect(whole.time.slice(-tail.time.length)).toEqual(tail.time);
  expect(whole.size.slice(-tail.size.length)).toEqual(tail.size);
});

test('a volume of too many packets is refused with the way out', async () => {
  await expect(packetsOf([1e12])).rejects.toThrow(/give larger `sizes`/);
});
