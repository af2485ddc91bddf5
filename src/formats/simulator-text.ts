// The text files of ns-3, Mahimahi and D-ITG are tables without headings. Their formats say what the columns are.
import { OPPORTUNITY_BYTES } from './mahimahi/writer.js';
import type { Reader } from './reader.js';
import { readTextTable } from './text-table/reader.js';

const LAYOUTS = {
  ns3: { headings: ['index', 'type', 'time (ms)', 'size'], holds: 'times' },
  mahimahi: { headings: ['time (ms)'], holds: 'times' },
  ditg: { headings: ['gap (ms)'], holds: 'gaps' },
  'ditg-sizes': { headings: ['size'], holds: 'series' },
} satisfies Record<string, Parameters<typeof readTextTable>[2]>;

export function readerOf(format: keyof typeof LAYOUTS): Reader {
  return async (input, reading) => {
    const contents = await readTextTable(input, reading, LAYOUTS[format]);
    return format === 'mahimahi' && contents.kind === 'packets'
      ? { ...contents, defaultSize: OPPORTUNITY_BYTES }
      : contents;
  };
}
