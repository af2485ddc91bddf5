// A trace beside its twins in the papers' queue, where every packet takes the same time.
import { generate, type QueueOptions, type QueueResult, simulateQueue, type TwinModel } from '../index.js';
import { moments } from '../src/analysis/descriptive.js';
import { Series } from '../src/analysis/hurst/series.js';
import { whittle } from '../src/analysis/hurst/whittle.js';
import { marginOfMean } from '../src/base/numeric/student.js';

/** A trace's counts, and the result of each queue. */
interface TraceSample {
  values: Float64Array;
  queues: QueueResult[];
}

/** A figure of the trace, and the mean of that figure over its twins. */
export interface Contrast {
  real: number;
  twin: number;
  /** Half the width of the 95% interval of the twins' mean. */
  margin: number;
}

/** Generates and queues the twins whose seeds are 1 to `seeds`. */
export async function twinsOf(
  model: TwinModel,
  { seeds, samples, servers }: { seeds: number; samples: number; servers: QueueOptions },
): Promise<TraceSample[]> {
  const twins = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const trace = generate(model, { samples, seed });
    twins.push({ values: await trace.toArray(), queues: (await simulateQueue(trace, servers)).results });
  }
  return twins;
}

/** Compares each of the figures that `measure` returns. A twin that lacks a figure is left out of its mean. */
export function contrasts(
  { real, twins }: { real: TraceSample; twins: TraceSample[] },
  measure: (sample: TraceSample) => number[],
): Contrast[] {
  const ofTwins = twins.map(measure);
  return measure(real).map((figure, index) => {
    const { n, mean, sd } = moments(ofTwins.map((figures) => figures[index]).filter(Number.isFinite));
    return { real: figure, twin: mean, margin: marginOfMean({ n, sd }) };
  });
}

export function errorOf({ real, twin }: Contrast): number {
  return twin / real - 1;
}

export function populations({ queues }: TraceSample): number[] {
  return queues.map(({ meanPopulation }) => meanPopulation);
}

/** The mean, the standard deviation, the skewness, and Whittle's H. */
export function statistics({ values }: TraceSample): number[] {
  const summary = moments(values);
  return [summary.mean, summary.sd, summary.skewness, whittle(new Series(values, summary)).h ?? NaN];
}
