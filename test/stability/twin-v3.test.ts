// Stream version 1, from model files of version 3. If one of these changes, so have the traces that users' seeds name.
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { generate } from '../../index.js';
import { v3Model } from '../twin/support.js';
import { digestsOf } from './digests.js';

const PACKETS = { samples: 100, kind: 'packets' };

it.each([
  ['series', {}, { samples: 1e4 }, ['a189fbc9e591', 'f0b6bb4a871b']],
  ['series', { scale: 1.5 }, PACKETS, ['1a54cfa5c8e1', 'a1e50972bb71']],
  ['counts', {}, PACKETS, ['68b6fb359972', '71b8ef2bdf66']],
  ['classes', {}, PACKETS, ['702dd359e76c', '9c73e9af4bc9']],
  ['classes', { calibrate: true }, PACKETS, ['e5fccc03fff1', '23ac0aaf1b35']],
  ['flows', {}, { ...PACKETS, samples: 250 }, ['a8e7ec1e6d2e', '27faf0284a10']],
  ['flows', { scale: 2.5 }, PACKETS, ['2675a5aa381b', '303325dd9a9d']],
])('a twin of %s with %j gives its pinned trace for %j', async (name, change, options, pinned) => {
  expect(await digestsOf({ ...v3Model(name), ...change }, options)).toEqual(pinned);
});

it('a twin with flows gives its pinned headers', async () => {
  const trace = generate({ ...v3Model('flows'), scale: 2 }, { start: 1e6, samples: 150, seed: 1 });
  const pcap = await buffer(trace.toStream('pcap', { snaplen: 96 }));
  expect(createHash('sha256').update(pcap).digest('hex').slice(0, 12)).toBe('725405bce999');
});
