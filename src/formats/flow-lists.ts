// Reads a list with a flow on each line. Each flow is read as one arrival of all its bytes.
import { counted, figure } from '../base/text.js';
import { readRows, type ParsedRows, type RowField } from './columns/records.js';
import type { Reader, Reading } from './reader.js';
import { type LineFormat, rowsOfLines } from './row-stream/lines.js';

type Flow = Record<'time' | 'size' | 'source' | 'destination', number>;
/** A line that is no flow may state how many there are. */
type Line = Flow | { count?: number };

const FIELDS: RowField<Flow>[] = [
  { name: 'time', timeUnit: 's', cell: ({ time }) => time },
  ...(['source', 'destination', 'size'] as const).map((name) => ({ name, cell: (flow: Flow) => flow[name] })),
];

async function* onlyFlows(
  batches: AsyncIterable<ParsedRows<Line>>,
  reading: Reading,
): AsyncGenerator<ParsedRows<Flow>> {
  let [stated, found] = [0, 0];
  for await (const { rows, lines } of batches) {
    for (const row of rows) if ('count' in row) stated ||= row.count ?? 0;
    const flows = rows.filter((row) => 'time' in row);
    found += flows.length;
    yield { rows: flows, lines: lines?.filter((_, row) => 'time' in rows[row]) };
  }
  if (found < stated && reading.options.missing !== 'skip')
    reading.cutOff(`after ${figure(found)} of ${counted(stated, 'flow')}`);
  if (found > stated)
    reading.report({
      code: 'more-flows',
      says: `the list states ${counted(stated, 'flow')}, and holds ${figure(found)}`,
    });
}

export function flowListReader(format: LineFormat<Line>): Reader {
  return (input, reading) =>
    readRows(onlyFlows(rowsOfLines<Line>(input, reading, format), reading), reading, (first) => {
      if (first.length === 0) throw reading.error('the list holds no flows');
      return { fields: FIELDS };
    });
}
