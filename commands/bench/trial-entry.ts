// The process of one run of a benchmark.
import { asFailure } from '../../src/base/errors.js';
import { runTrialHere, type Trial } from './trial.js';

// This also ends a run whose parent was killed.
process.once('disconnect', () => process.exit());
process.once('message', async (trial: Trial) => {
  process.send?.(await runTrialHere(trial).catch(asFailure), () => process.disconnect());
});
