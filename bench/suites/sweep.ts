// How busy a sweep of many short runs keeps the cores, and what it costs beside making the same runs in a plain loop.
import { writeFileSync } from 'node:fs';
import { createTrace } from '../../coordinator/run/trace.js';
import { analyze } from '../../index.js';
import { inTurn, median, runSelfsim, scratchFile } from '../measure.js';
import type { Suite } from '../suite.js';

const RUNS = 1000;
const RUN_SECONDS = 0.02;
const BINS = 4096;
const MODEL = { type: 'onoff', hurst: 0.7 };

/** The seconds that one run takes in a loop on this thread. */
async function loopSeconds(slots: number): Promise<number> {
  const times = [];
  for (let seed = 0; seed < 25; seed++) {
    const began = performance.now();
    const counts = await createTrace(MODEL, { slots, bin: slots / BINS, seed }, true).toArray();
    analyze(counts as Float64Array, { estimators: 'wavelet', lags: 0 });
    times.push((performance.now() - began) / 1000);
  }
  return median(times, Number);
}

export const suite: Suite = async ({ workers, repeats, scale }) => {
  let slots = 2 ** 24;
  for (let step = 0; step < 2; step++)
    slots = BINS * Math.round((slots * RUN_SECONDS) / (await loopSeconds(slots)) / BINS);
  const perRun = await loopSeconds(slots);
  const runs = Math.ceil(RUNS * scale);
  const spec = scratchFile('sweep.json');
  const trace = { slots, bin: slots / BINS };
  writeFileSync(spec, JSON.stringify({ model: MODEL, trace, replications: runs, measure: ['load', 'wavelet'] }));

  const line = `sweep ${spec} -o ${scratchFile('sweep.csv')} --restart --quiet --workers`;
  const results = await inTurn(
    repeats,
    workers.map((count) => () => runSelfsim(`${line} ${count}`)),
  );
  const rows = results.map((measured, at) => ({
    workers: workers[at],
    seconds: median(measured, ({ seconds }) => seconds),
    'cores busy, %': median(measured, ({ cpuSeconds, seconds }) => (100 * cpuSeconds) / seconds / workers[at]),
    'main thread, %': median(measured, ({ mainSeconds, cpuSeconds }) => (100 * mainSeconds) / cpuSeconds),
    '× the plain loop': median(measured, ({ seconds }) => (runs * perRun) / seconds),
    'peak MB': median(measured, ({ peakMegabytes }) => peakMegabytes),
  }));
  return [{ title: `sweep: ${runs} runs of ${(1000 * perRun).toFixed(1)} ms, start-up included`, rows }];
};
