import { expect, it } from 'vitest';
import { parseBitRate, parseBytes, parseExtent, parseNumber, parseSeconds } from '../../src/base/options/quantity.js';

it.each([
  [parseNumber, { '1e9': 1e9, '1_000_000': 1e6, '20%': 0.2, ' .5 ': 0.5, '-3': -3 }],
  [parseSeconds, { '10ms': 0.01, '500us': 5e-4, '500µs': 5e-4, '1h': 3600, '2 min': 120, '1.5': 1.5, '1e3ns': 1e-6 }],
  [parseBitRate, { '10Gbps': 1e10, '10 Gbit/s': 1e10, '155M': 155e6, '8.2Mbps': 8.2e6, '9600': 9600 }],
  [parseBytes, { '256KB': 256e3, '256 KiB': 262_144, '1.5MiB': 1_572_864, '64k': 64e3, '1500': 1500, '2 bytes': 2 }],
])('%o reads the spellings that people type', (parse, spellings) => {
  for (const [text, value] of Object.entries(spellings)) expect(parse(text), text).toBe(value);
});

it.each(['', 'NaN', 'Infinity', '0x10', '1,5', '1__0', '10 parsecs', '10MBps', null, [1], true])(
  '%o is no quantity',
  (value) => {
    expect([parseNumber(value), parseSeconds(value), parseBitRate(value)]).toEqual([NaN, NaN, NaN]);
  },
);

it('an extent is a time only with a unit', () => {
  expect(parseExtent('1000')).toEqual({ amount: 1000, isTime: false });
  expect(parseExtent('10ms')).toEqual({ amount: 0.01, isTime: true });
});

it.each(['1Mb', '1kbit', '1iB', '10ms'])('%o is no number of bytes', (value) => {
  expect(parseBytes(value)).toBeNaN();
});
