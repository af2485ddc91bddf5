import type { Format } from '../format.js';

/** The number of flows, and the first of them. */
const START = /^\d+ *\r?\n\d+ \d+ \d \d+ \d+ [\d.]+ *(\r?\n|$)/;

export const hpcc: Format<'hpcc'> = {
  name: 'hpcc',
  extensions: ['hpcc'],
  kinds: ['flows'],
  statesRows: true,
  resembles: ({ head, isNamedSo, asksForTable }) => !asksForTable && (isNamedSo ? /^\s*\d/ : START).test(head),
  reader: () => import('./reader.js'),
  open: async () => (await import('./writer.js')).hpccWriter(),
};
