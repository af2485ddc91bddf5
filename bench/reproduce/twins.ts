// How near twins come to their traces, with each kind of correlation: the comparison of Geist and Westall's §4.1 and
// §4.2, against real arrival times and on more than one trace. It is the ground for the default of `correlation`.
import { fit, generate, simulateQueue, type Traffic, type TwinModel } from '../../index.js';
import { percent, signed } from '../../src/base/text.js';
import { readSeries } from '../../src/io/input/series.js';
import { bellcoreFile, NO_BELLCORE } from '../bellcore.js';
import type { Suite } from '../suite.js';
import { contrasts, errorOf, populations, statistics, twinsOf } from '../twin-queues.js';

/** Each sends about as many packets a second as BC-pAug89. */
export const SYNTHETIC = {
  trains: { type: 'trains', link: '2Mbps' },
  renewal: { type: 'renewal', meanGap: '150ms' },
} as const;
const UTILIZATIONS = [0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9];

interface Trial {
  bin: number;
  /** It makes the method `counts`. Without it, `fit` chooses. */
  correlation?: TwinModel['correlation'];
  seeds: number;
  seconds: number;
  utilization: number[];
}

/** Shares of the real figure, but for H, which is a difference. */
interface Errors {
  mean: number;
  sd: number;
  hurst: number;
  bounded: number[];
  unbounded: number[];
}

export async function twinErrors(traffic: Traffic, trial: Trial): Promise<Errors> {
  const { bin, seeds, seconds, utilization } = trial;
  const servers = { utilization, capacity: [256, Infinity], bySize: false };
  const { values } = await readSeries(traffic, { bin });
  const model = await fit(traffic, { bin, method: 'counts', correlation: trial.correlation });
  const comparison = {
    real: { values, queues: (await simulateQueue(traffic, servers)).results },
    twins: await twinsOf(model, { seeds, samples: Math.round(seconds / bin), servers }),
  };
  const [mean, sd, , hurst] = contrasts(comparison, statistics);
  const queues = contrasts(comparison, populations).map(errorOf);
  return {
    mean: errorOf(mean),
    sd: errorOf(sd),
    hurst: hurst.twin - hurst.real,
    bounded: queues.slice(0, utilization.length),
    unbounded: queues.slice(utilization.length),
  };
}

export const suite: Suite = async ({ scale }) => {
  const seeds = Math.max(2, Math.round(20 * scale));
  const file = bellcoreFile();
  const traces: [name: string, traffic: Traffic, bin: number][] = [];
  if (file) traces.push(...[1, 0.1, 10].map((bin): [string, Traffic, number] => ['BC-pAug89', file, bin]));
  for (const [name, model] of Object.entries(SYNTHETIC)) {
    traces.push([name, generate(model, { duration: 3000, seed: 1 }), 1]);
  }
  const trials: (Errors & { row: Record<string, string | number> })[] = [];
  for (const [trace, traffic, bin] of traces) {
    for (const correlation of ['ack', 'gnk', 'fgn'] as const) {
      const errors = await twinErrors(traffic, { bin, correlation, seeds, seconds: 4096, utilization: UTILIZATIONS });
      trials.push({ row: { trace, 'bin (s)': bin, correlation }, ...errors });
    }
  }
  const byUtilization = (errors: number[]): Record<string, string> =>
    Object.fromEntries(errors.map((error, index) => [UTILIZATIONS[index], percent(error)]));
  return [
    ...(file ? [] : [NO_BELLCORE]),
    {
      title: `The counts of twins of 4096 s against their trace's, mean of ${seeds} seeds`,
      rows: trials.map(({ row, mean, sd, hurst }) => ({
        ...row,
        mean: percent(mean),
        sd: percent(sd),
        "Whittle's H": signed(hurst, 3),
      })),
    },
    {
      title: 'Their mean population at capacity 256, by utilisation',
      rows: trials.map(({ row, bounded }) => ({ ...row, ...byUtilization(bounded) })),
    },
    {
      title: 'The same in an unbounded queue',
      rows: trials.map(({ row, unbounded }) => ({ ...row, ...byUtilization(unbounded) })),
    },
  ];
};
