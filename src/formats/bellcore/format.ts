import type { TraceInfo } from '../../trace/info.js';
import type { Format } from '../format.js';

export const bellcore: Format<'bellcore'> = {
  name: 'bellcore',
  extensions: ['bellcore', 'tl'],
  kinds: ['packets'],
  lacksHeadings: true,
  open: async (info: TraceInfo) => (await import('./writer.js')).bellcoreWriter(info),
};
