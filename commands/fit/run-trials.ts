// The module that a worker thread runs for a fit.
import type { LinkFigures } from '../../src/queue/link-score.js';
import { runTrials, type Trials } from '../../src/twin/fit/trials.js';
import type { ThreadFunction } from '../../workers/call-entry.js';

const run: ThreadFunction<Trials, LinkFigures[]> = async (trials, throwIfStopped) => runTrials(trials, throwIfStopped);

export default run;
