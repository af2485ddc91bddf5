// Stream version 1, from a model file of version 1. If one of these changes, so have the traces that users' seeds name.
import { expect, it } from 'vitest';
import { TWIN } from '../twin/support.js';
import { digestsOf } from './digests.js';

const PACKETS = { samples: 200, kind: 'packets' };
/** Cells of thousands of packets, whose splits do not come from the urn. */
const BUSY = { marginal: { probabilities: [0, 1], quantiles: [0, 5000] }, whole: false };

it.each([
  ['counts', {}, { samples: 1e4 }, ['151e5217299e', '2fe2cfa4f0b3']],
  ['counts with gnk', { correlation: 'gnk' }, { samples: 1e4 }, ['25631c26cbf7', '0871541befd6']],
  ['counts with fgn, far on', { correlation: 'fgn' }, { start: 1e12, samples: 1e4 }, ['bd182249ff49', '2848d703b159']],
  ['packets', {}, PACKETS, ['8d685793644e', 'f8fd57ae5cd5']],
  ['many packets', BUSY, PACKETS, ['f7437b5aca38', '99b4391fb178']],
  ['uniformly placed packets', { ...BUSY, dispersion: [] }, PACKETS, ['995d3ae2a7a9', '3f6eb49ec783']],
])('a twin gives its pinned %s', async (_, change, options, pinned) => {
  expect(await digestsOf({ ...TWIN, ...change }, options, ['time', 'size'])).toEqual(pinned);
});
