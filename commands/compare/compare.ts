import type { Comparison } from '../../src/twin/scorecard/result.js';
import type { Compared } from './entry.js';
import type { CompareOptions } from './options.js';
import { runComparison } from './run-comparison.js';

/** A list of numbers is one series, and any other list holds several traces. */
function isListOfTraces(others: Compared | readonly Compared[]): others is readonly Compared[] {
  return Array.isArray(others) && typeof others[0] !== 'number';
}

/**
 * Measures how alike traces are: on a link that serves by size, in their distributions, and at each time scale.
 * A model or a model file stands for many of its traces, each as long as the real one.
 *
 * @example
 * const { others } = await compare('capture.pcap', ['twin.json', 'replay.pcap']);
 * console.log(others[0].score?.delay);
 */
export async function compare(
  real: Compared,
  others: Compared | readonly Compared[],
  options: CompareOptions = {},
): Promise<Comparison> {
  return (await runComparison(real, isListOfTraces(others) ? others : [others], options)).comparison;
}
