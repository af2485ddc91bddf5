// Geist and Westall, "Practical aspects of simulating systems having arrival processes with long-range dependence",
// §4.3: few lags are enough for a bounded queue (Table 15), and not for an unbounded one (Table 16).
import { fit, simulateQueue } from '../../index.js';
import { figure } from '../../src/base/text.js';
import { bellcoreFile, NO_BELLCORE } from '../bellcore.js';
import type { Suite, Table } from '../suite.js';
import { type Contrast, contrasts, populations, twinsOf } from '../twin-queues.js';

const UTILIZATIONS = [0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7];
const TERMS = [2, 4, 16, 256];

/** The mean populations for the real counts and for each AcK. Table 16 ends at a utilisation of 0.65. */
export const PAPER: Record<'bounded' | 'unbounded', Record<string, number[]>> = {
  bounded: {
    count: [1.02, 1.99, 3.85, 7.12, 12.65, 20.52, 30.62],
    2: [1.0, 1.88, 3.56, 6.57, 11.39, 18.28, 27.84],
    4: [1.0, 1.91, 3.66, 6.89, 12.15, 19.84, 29.53],
    16: [1.0, 1.89, 3.7, 6.96, 12.39, 20.35, 30.23],
    256: [1.01, 1.89, 3.7, 7.02, 12.26, 19.98, 30.11],
  },
  unbounded: {
    count: [1.02, 1.98, 4.27, 9.79, 21.52, 45.77],
    2: [1.0, 1.88, 3.61, 6.86, 12.41, 21.89],
    4: [1.0, 1.92, 3.84, 8.11, 15.45, 28.94],
    16: [1.01, 1.95, 3.91, 8.84, 18.36, 39.33],
    256: [1.0, 1.92, 3.8, 8.69, 17.89, 46.86],
  },
};

/** For each AcK, the populations of twins of 4096 s: at capacity 256 for each utilisation, and then unbounded. */
export async function populationsByTerms(
  file: string,
  terms: number[],
  utilization: number[],
  seeds: number,
): Promise<Contrast[][]> {
  const servers = { utilization, capacity: [256, Infinity], bySize: false };
  const real = { values: new Float64Array(), queues: (await simulateQueue(file, servers)).results };
  const model = await fit(file, { bin: '1s', method: 'counts', lags: Math.max(...terms) });
  const columns = [];
  for (const count of terms) {
    // The paper's K counts lag 0.
    const twins = await twinsOf({ ...model, lags: count - 1 }, { seeds, samples: 4096, servers });
    columns.push(contrasts({ real, twins }, populations));
  }
  return columns;
}

export const suite: Suite = async ({ scale }) => {
  const file = bellcoreFile();
  if (!file) return [NO_BELLCORE];
  const seeds = Math.max(2, Math.round(20 * scale));
  const columns = await populationsByTerms(file, TERMS, UTILIZATIONS, seeds);
  const table = (name: string, paper: Record<string, number[]>, first: number): Table => ({
    title: `Geist and Westall, ${name}: mean population, ${seeds} seeds, 95% intervals; the paper's figures in brackets`,
    rows: paper.count.map((count, row) => ({
      utilisation: UTILIZATIONS[row],
      'real times': `${figure(columns[0][first + row].real, 3)} (${count})`,
      ...Object.fromEntries(
        TERMS.map((terms, column) => {
          const { twin, margin } = columns[column][first + row];
          return [`Ac${terms}`, `${twin.toFixed(2)} ± ${margin.toFixed(2)} (${paper[terms][row]})`];
        }),
      ),
    })),
  });
  return [
    table('Table 15, capacity 256', PAPER.bounded, 0),
    table('Table 16, unbounded', PAPER.unbounded, UTILIZATIONS.length),
  ];
};
