// The flow lists of HPCC and htsim. Each flow is read as one arrival of all its bytes.
import { counted, figure } from '../base/text.js';
import { readRecords } from './columns/records.js';
import type { Reader, Reading } from './reader.js';
import { type LineFormat, rowsOfLines } from './row-stream/lines.js';
import { recordsOfRows, type RowBatch, type RowField, sampleRows } from './row-stream/records.js';

type Flow = Record<'time' | 'size' | 'source' | 'destination', number>;
/** A line that is no flow may state how many there are. */
type Line = Flow | { count?: number };

const PICOSECONDS = 1e12;

const LINES = {
  hpcc: {
    expected: "a flow of HPCC's list",
    parse(line) {
      const numbers = line.split(/\s+/).map(Number);
      if (!numbers.every(Number.isFinite)) return undefined;
      const [source, destination, , , size, time] = numbers;
      if (numbers.length === 1) return { count: numbers[0] };
      return numbers.length === 6 ? { time, size, source, destination } : undefined;
    },
  },
  htsim: {
    expected: 'a connection of htsim with a start and a size',
    parse(line) {
      const [first, ...words] = line.split(/\s+/);
      if (first === 'Connections') return { count: Number(words[0]) };
      if (/^(Nodes$|#)/.test(first)) return {};
      const [source, destination] = first.split('->').map(Number);
      const after = (word: string): number => (words.includes(word) ? Number(words[words.indexOf(word) + 1]) : NaN);
      const flow = { time: after('start') / PICOSECONDS, size: after('size'), source, destination };
      return Object.values(flow).every(Number.isFinite) ? flow : undefined;
    },
  },
} satisfies Record<string, LineFormat<Line>>;

const FIELDS: RowField<Flow>[] = [
  { name: 'time', timeUnit: 's', cell: ({ time }) => time },
  ...(['source', 'destination', 'size'] as const).map((name) => ({ name, cell: (flow: Flow) => flow[name] })),
];

async function* flowsOf(batches: AsyncIterable<RowBatch<Line>>, reading: Reading): AsyncGenerator<RowBatch<Flow>> {
  let [stated, found] = [0, 0];
  for await (const { rows, lines } of batches) {
    for (const row of rows) if ('count' in row) stated ||= row.count ?? 0;
    const flows = rows.filter((row) => 'time' in row);
    found += flows.length;
    yield { rows: flows, lines: lines?.filter((_, row) => 'time' in rows[row]) };
  }
  if (found < stated && reading.options.missing !== 'skip')
    reading.cutOff(`after ${figure(found)} of ${counted(stated, 'flow')}`);
  if (found > stated) reading.warn(`the list states ${counted(stated, 'flow')}, and holds ${figure(found)}`);
}

export function readerOf(format: keyof typeof LINES): Reader {
  return async (input, reading) => {
    const sampled = await sampleRows(flowsOf(rowsOfLines<Line>(input, reading, LINES[format]), reading));
    if (sampled.sample.rows.length === 0) throw reading.error('the list holds no flows');
    return readRecords(recordsOfRows(FIELDS, sampled), reading);
  };
}
