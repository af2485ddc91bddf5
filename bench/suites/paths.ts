// Many short paths, timed inside a program, beside batched Davies-Harte in NumPy. Each side has one thread.
import { builtFile } from '../../src/base/built-file.js';
import { baselineFile, inTurn, median, python, run } from '../measure.js';
import type { Suite } from '../suite.js';

const PATHS = 10_000;
const SAMPLES = 256;
const MODELS = {
  fgn: { type: 'fgn', hurst: 0.8 },
  'fgn, lognormal': { type: 'fgn', hurst: 0.8, marginal: 'lognormal' },
  'arfima(2, d, 1)': { type: 'arfima', d: 0.3, ar: [0.5, 0.1], ma: [-0.4] },
};

type Seconds = Record<'first' | 'later', number>;

export const suite: Suite = async ({ repeats, scale }) => {
  const [interpreter, size] = [python(), [Math.ceil(PATHS * scale), SAMPLES].map(String)];
  const timed = (command: string, args: string[]) => async (): Promise<Seconds> =>
    JSON.parse((await run(command, args)).stdout);
  const results = await inTurn(repeats, [
    timed(interpreter, ['-B', baselineFile('davies_harte_paths.py'), ...size, '0.8']),
    ...Object.values(MODELS).map((model) =>
      timed(process.execPath, [builtFile('bench/paths-program.js'), JSON.stringify(model), ...size]),
    ),
  ]);
  const medians = results.map((runs) => ({
    first: median(runs, (each) => each.first),
    later: median(runs, (each) => each.later),
  }));
  const rows = ['davies_harte_paths.py', ...Object.keys(MODELS)].map((name, index) => ({
    run: name,
    'first call, ms': 1000 * medians[index].first,
    'first call, × baseline': medians[0].first / medians[index].first,
    'later calls, ms': 1000 * medians[index].later,
    'later calls, × baseline': medians[0].later / medians[index].later,
  }));
  return [{ title: `${size[0]} paths of ${SAMPLES} samples into memory, on one thread`, rows }];
};
