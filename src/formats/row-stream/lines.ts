// Formats with one record a line.
import { counted, figure, quote } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import type { ParsedRows } from '../columns/records.js';
import type { Reading } from '../reader.js';

/** A logged request may hold a whole prompt. */
const MAX_LINE_BYTES = 2 ** 24;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

export interface LineFormat<Row> {
  /** What each line must be, such as "a JSON object". */
  expected: string;
  /** The limit that a line is past, if any. */
  excess?(line: string): string | undefined;
  /** Undefined for a line that is not what is expected. */
  parse(line: string): Row | undefined;
  /** Whether a row may have lost its end, if no line break follows it. */
  mayBeCut?(row: Row): boolean;
}

/** The length of the whole lines. A carriage return at the very end may be half of a line break. */
function wholeLines({ bytes, ended }: ByteReader): number {
  if (ended) return bytes.length;
  return bytes.lastIndexOf(LINE_FEED) + 1 || bytes.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN) + 1;
}

/** The rows of a file. Blank lines are passed over, and other lines that cannot be parsed only with `missing` skip. */
export async function* rowsOfLines<Row>(
  input: ByteReader,
  reading: Reading,
  { expected, excess, parse, mayBeCut }: LineFormat<Row>,
): AsyncGenerator<ParsedRows<Row>> {
  let linesBefore = 0;
  let skipped = 0;
  let firstSkipped = 0;

  function reject(text: string, line: number, isUnfinished: boolean): void {
    if (isUnfinished && reading.options.missing !== 'skip') return reading.cutOff(`in line ${line}`);
    if (reading.options.missing !== 'skip') {
      throw reading.error(`${quote(text)} is not ${expected}; \`missing\` skip leaves such lines out`, `line ${line}`);
    }
    if (skipped++ === 0) firstSkipped = line;
  }

  for (let isLast = false; !isLast;) {
    const length = wholeLines(input);
    if (length === 0 && input.bytes.length > MAX_LINE_BYTES) {
      throw reading.error(`a line is longer than ${figure(MAX_LINE_BYTES)} bytes`, `line ${linesBefore + 1}`);
    }
    const text = input.bytes.toString('utf8', 0, length);
    // The last item is what follows the last line break, which is empty unless the file ends without one.
    const texts = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    const [rows, lines]: [Row[], number[]] = [[], []];
    for (let index = 0; index < texts.length; index++) {
      // `trim` also removes the byte-order mark of a file that was appended to another.
      const line = texts[index].trim();
      if (line === '') continue;
      const limit = excess?.(line);
      if (limit) throw reading.error(limit, `line ${linesBefore + index + 1}`);
      const row = parse(line);
      const isUnfinished = index === texts.length - 1;
      if (row === undefined || (isUnfinished && mayBeCut?.(row))) reject(line, linesBefore + index + 1, isUnfinished);
      else {
        rows.push(row);
        lines.push(linesBefore + index + 1);
      }
    }
    linesBefore += texts.length - 1;
    input.consume(length);
    yield { rows, lines };
    isLast = input.ended;
    await input.more();
  }
  if (skipped > 0)
    reading.report({
      code: 'lines-left-out',
      says: `left out ${counted(skipped, 'line')}, the first at line ${firstSkipped}: each must be ${expected}`,
    });
}
