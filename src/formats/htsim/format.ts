import type { Format } from '../format.js';

export const htsim: Format<'htsim'> = {
  name: 'htsim',
  extensions: ['htsim', 'cm'],
  kinds: ['flows'],
  statesRows: true,
  signature: /^Nodes \d+\s+Connections \d+/,
  reader: () => import('./reader.js'),
  open: async (info) => (await import('./writer.js')).htsimWriter(info),
};
