import type { Model } from '../model.js';
import { resolveFlows, schema, TICKS_PER_SECOND } from './options.js';

export const flows: Model<typeof schema, 'flows'> = {
  about: 'Poisson arrivals of flows with heavy-tailed or measured sizes, between hosts',
  kind: 'flows',
  examples: [
    'selfsim generate flows --load 0.5 --link 10Gbps --hosts 32 --duration 1s -o flows.csv',
    'selfsim generate flows --link 1.6Tbps --hosts 64 --incast 60 --max-size 30MB --start 2s --duration 100ms -o flows.hpcc',
    'selfsim generate flows --hurst 0.9 --peak 10Mbps --start 1e7s --duration 1s --snaplen 64 -o late.pcap',
  ],
  schema,
  shape: (options) => ({ kind: 'flows', ticksPerSecond: TICKS_PER_SECOND, hosts: resolveFlows(options).hosts }),
  plan: async (options, context) => (await import('./plan.js')).planFlows(resolveFlows(options), context),
};
