// One run of a model and its searches, on one thread.
import { type ModelRun, runModel } from '../open/model.js';
import { measure, type Measurement, type MeasureRequest } from './measure.js';

export interface Replication extends MeasureRequest {
  run: ModelRun;
  seed: string;
}

export async function replicate(
  { run, seed, ...request }: Replication,
  throwIfStopped: () => void,
): Promise<Measurement> {
  return measure(...(await runModel(run, { seed, onProgress: throwIfStopped }, true)), request, throwIfStopped);
}
