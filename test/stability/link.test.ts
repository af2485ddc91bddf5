// Stream version 1. If one of these changes, so have the traces that users' seeds name.
import { expect, it } from 'vitest';
import { digestsOf } from './digests.js';

const SLOTS = { slots: 3e6 };
const TIME = { duration: '500ms' };

it.each([
  [{ type: 'onoff' }, SLOTS, ['bd3e91546445', 'd970849ff5ed']],
  [
    { type: 'onoff', hurst: 0.6, burst: 300, off: 'exponential', maxBurst: 5000 },
    SLOTS,
    ['a4b7b5a2e027', '71ebfed9e385'],
  ],
  [{ type: 'onoff', calibrate: true }, SLOTS, ['90da62ecbe59', '66a5817a88c1']],
  [{ type: 'trains' }, TIME, ['98f8b15678ad', 'c90cde269c26']],
  [
    { type: 'trains', hurst: 0.7, sizes: '64:0.6,1518:0.4', gap: 0, maxBurst: 100 },
    TIME,
    ['8572bb8bb22b', '092951834a1a'],
  ],
  [{ type: 'renewal' }, TIME, ['448d38a1f44e', 'c7f2479ca002']],
  [{ type: 'renewal', shape: 1.1, access: '8.2Mbps', link: '1Gbps' }, TIME, ['0192c9ffdc52', '568c3dfc20f4']],
  [{ type: 'mix', populations: 'onoff hurst=0.6; onoff hurst=0.9' }, SLOTS, ['f9fdacb04c4d', '250666c95f16']],
  [{ type: 'mix', populations: 'trains sizes=64 load=0.1; trains hurst=0.9' }, TIME, ['cdd487c203a2', '2d2c297655ed']],
])('%j gives its pinned traces', async (model, length, pinned) => {
  expect(await digestsOf(model, length)).toEqual(pinned);
});
