// One queue before several servers, beside a plain C++ heap.
import { writeFileSync } from 'node:fs';
import seedrandom from 'seedrandom';
import { simulateQueue } from '../../index.js';
import { inTurn, median, run, scratchFile } from '../measure.js';
import { nativeProgram } from '../native-baselines.js';
import type { Suite } from '../suite.js';

const REQUESTS = 1e7;
const MEAN_TOKENS = 200;
const SERVERS = [10, 100, 1000];
/** A server is busy for this share of the time, so that some requests wait and others do not. */
const UTILIZATION = 0.95;

interface Timed {
  seconds: number;
  meanWait: number;
  p99: number;
}

export const suite: Suite = async ({ repeats, scale }) => {
  const random = seedrandom.xor128('servers');
  const exponential = (): number => -Math.log(1 - random());
  const length = Math.round(REQUESTS * scale);
  let clock = 0;
  const time = new Float64Array(length).map(() => (clock += exponential()));
  const tokens = time.map(() => Math.round(MEAN_TOKENS * exponential()));
  const files = ['times', 'tokens'].map(scratchFile);
  [time, tokens].forEach((column, index) => writeFileSync(files[index], column));
  const program = await nativeProgram('servers');

  const rows = [];
  for (const servers of SERVERS) {
    const tokenTime = (UTILIZATION * servers) / MEAN_TOKENS;
    const runs = await inTurn<Timed>(repeats, [
      async () => {
        const began = performance.now();
        const { results } = await simulateQueue(
          { time, marks: { tokens } },
          { service: `${tokenTime}s*tokens`, servers },
        );
        return { seconds: (performance.now() - began) / 1000, meanWait: results[0].meanWait, p99: results[0].wait.p99 };
      },
      async () => JSON.parse((await run(program, [...files, String(tokenTime), String(servers)])).stdout),
    ]);
    const agrees = (name: keyof Timed): boolean =>
      Math.abs(runs[0][0][name] - runs[1][0][name]) <= 0.01 * runs[1][0][name];
    if (!agrees('meanWait') || !agrees('p99')) throw new Error(`servers.cpp has another result for ${servers} servers`);
    const [ours, theirs] = runs.map((each) => length / median(each, ({ seconds }) => seconds) / 1e6);
    rows.push({
      servers,
      'simulateQueue, million a second': ours,
      'C++, million a second': theirs,
      'ratio (target at 100: 0.5 or more)': ours / theirs,
    });
  }
  return [{ title: `Servers on arrays of ${length} requests; one thread each`, rows }];
};
