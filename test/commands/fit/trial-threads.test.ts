import { expect, test, vi } from 'vitest';
import { withTrialThreads } from '../../../commands/fit/trial-threads.js';
import { ThreadCalls } from '../../../coordinator/pool/thread-calls.js';
import { openLog } from '../../../src/base/log.js';
import { resolveModel } from '../../../src/models/resolve.js';
import { upgraded } from '../../../src/models/twin/options.js';
import { runTrials } from '../../../src/twin/fit/score.js';
import { v2Model } from '../../twin/support.js';

test('a batch that threads share has the figures of one thread, in the order of its seeds', async () => {
  const model = upgraded(resolveModel(v2Model('classes')).options);
  const trials = { model, bins: 50, seeds: [...'abcdefghijkl'], scale: { meanRate: 1e5, meanSize: 500 } };
  const expected = runTrials(trials, () => undefined);
  expect(new Set(expected.map(({ rate }) => rate[0])).size).toBeGreaterThan(6);
  const sent = vi.spyOn(ThreadCalls.prototype, 'run');
  await withTrialThreads({ packets: 1e6, workers: 2, log: await openLog('silent') }, async (run) => {
    // The main thread works alone until the other has started.
    do expect(await run(trials)).toEqual(expected);
    while (!sent.mock.calls.some(([, { seeds }]) => seeds.length > 0));
  });
});
