// The library's calls that make a twin and prove it. Their code is loaded when they are first used.
import type { TwinModel } from '../src/twin/fit.js';
import type { FitOptions } from './fit.js';
import type { Traffic } from './input/traffic.js';
import type { QueueOptions, QueueSummary } from './queue.js';
import { holdErrors } from './read.js';

/**
 * Feeds traffic to a first-come, first-served queue, at each utilisation and capacity.
 *
 * @example
 * const { results } = await simulateQueue('capture.pcap', { utilization: [0.5, 0.7], capacity: 256 });
 */
export async function simulateQueue(
  traffic: Traffic | PromiseLike<Traffic>,
  options: QueueOptions,
): Promise<QueueSummary> {
  holdErrors(traffic);
  const [module, given] = await Promise.all([import('./queue.js'), traffic]);
  return module.simulateQueue(given, options ?? {});
}

/**
 * Fits a model to traffic: its distribution and correlation, and of packets also their sizes and the bursts in a bin.
 *
 * @example
 * const twin = await fit('capture.pcap', { bin: '1s' });
 * await generate(twin, { duration: '1h' }).toFile('twin.pcap');
 */
export async function fit(traffic: Traffic | PromiseLike<Traffic>, options: FitOptions = {}): Promise<TwinModel> {
  holdErrors(traffic);
  const [module, given] = await Promise.all([import('./fit.js'), traffic]);
  return module.fit(given, options);
}
