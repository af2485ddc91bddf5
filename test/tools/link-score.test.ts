import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linkFigures, linkScale, linkScore } from '../../src/queue/link-score.js';
import { paretoPackets } from '../queue/support.js';
import { hasTool, ROOT, scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();

test.runIf(hasTool('g++'))(
  'the link score is what link_score.cpp prints, for an even and an odd number of twins',
  () => {
    execFileSync('g++', ['-O1', '-o', scratch('link_score'), join(ROOT, 'bench/baselines/link_score.cpp')]);
    const traces = [1.2, 1.4, 1.5, 2, 3].map((alpha, seed) => paretoPackets(seed, 12_000, alpha));
    const files = traces.map(({ time, size }, index) => {
      writeFileSync(scratch(`${index}.csv`), Array.from(time, (now, packet) => `${now},${size[packet]}\n`).join(''));
      return scratch(`${index}.csv`);
    });
    const scale = linkScale(traces[0]);
    const [real, ...twins] = traces.map((trace) => linkFigures(trace, scale));
    for (const count of [3, 4]) {
      const printed = JSON.parse(execFileSync(scratch('link_score'), files.slice(0, count + 1), { encoding: 'utf8' }));
      const { rate, delay } = linkScore(real, twins.slice(0, count));
      const rounded = (errors) => errors.map((error) => Number(error.toFixed(3)));
      expect({ rate: rounded(rate), delay: rounded(delay) }).toEqual(printed);
    }
  },
);
