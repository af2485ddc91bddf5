import { parseOptions } from '../../src/base/options/parse.js';
import type { SweepResult } from './results.js';
import { type SweepOptions, sweepSchema } from './settings.js';
import type { ModelsSweepSpec, SweepSpec } from './spec.js';

/**
 * Runs a model, or several side by side, at every combination of the varied options, and measures each trace. `spec` is
 * an object, or the path of its JSON. With `output`, a sweep that was interrupted resumes where it stopped.
 *
 * @example
 * const { rows, means } = await sweep({
 *   model: { type: 'onoff' },
 *   trace: { slots: 1e7, bin: 1000 },
 *   vary: { hurst: [0.6, 0.8] },
 *   replications: 20,
 *   measure: ['load', 'verdict'],
 * });
 */
export async function sweep(
  spec: SweepSpec | ModelsSweepSpec | string,
  options: SweepOptions = {},
): Promise<SweepResult> {
  const settings = parseOptions(sweepSchema, options);
  const [{ openStudy }, { runStudy }] = await Promise.all([import('./study.js'), import('./run-study.js')]);
  return runStudy(await openStudy(spec, settings.signal), settings);
}
