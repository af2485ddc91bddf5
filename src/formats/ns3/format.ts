import type { TraceInfo } from '../../trace/info.js';
import type { Format } from '../format.js';
import { headlessTable } from '../text-table/format.js';

export const ns3: Format<'ns3'> = {
  name: 'ns3',
  extensions: ['ns3'],
  kinds: ['packets'],
  restartsClock: true,
  signature: /^1 [IPB] \d+ \d+\r?\n/,
  reader: headlessTable({ headings: ['index', 'type', 'time (ms)', 'size'], holds: 'times' }),
  open: async (info: TraceInfo) => (await import('./writer.js')).ns3Writer(info),
};
