// The library's calls that make a twin and prove it. Their code is loaded when they are first used.
import type { Traffic } from './input/traffic.js';
import type { QueueOptions, QueueSummary } from './queue.js';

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
  const [module, given] = await Promise.all([import('./queue.js'), traffic]);
  return module.simulateQueue(given, options ?? {});
}
