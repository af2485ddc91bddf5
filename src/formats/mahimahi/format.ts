import type { TraceInfo } from '../../trace/info.js';
import type { Format } from '../format.js';
import { headlessTable, isNamedColumn } from '../text-table/format.js';

export const mahimahi: Format<'mahimahi'> = {
  name: 'mahimahi',
  extensions: ['mahimahi'],
  kinds: ['packets'],
  restartsClock: true,
  resembles: isNamedColumn,
  async reader() {
    const { OPPORTUNITY_BYTES } = await import('./writer.js');
    return headlessTable({ headings: ['time (ms)'], holds: 'times' }, { defaultSize: OPPORTUNITY_BYTES })();
  },
  open: async (info: TraceInfo) => (await import('./writer.js')).mahimahiWriter(info),
};
