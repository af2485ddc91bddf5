// The access logs of Apache and nginx. Each request is an arrival, and its size is that of the response's body.
import { readRows, type RowField } from '../columns/records.js';
import type { Reader } from '../reader.js';
import { rowsOfLines } from '../row-stream/lines.js';
import { type LogLine, parseLogLine } from './line.js';

const EXPECTED = 'a request in the common or combined log format';
/** A field in quotes, where the closing one may have been cut off, or a word. */
const FIELD = /"([^"\\]*(?:\\.[^"\\]*)*)"?|\S+/g;
const MAX_FURTHER_FIELDS = 16;
/** Apache and nginx accept headers of 8 KiB, so the client and the user lie within this much of the time. */
const PREFIX_LENGTH = 2 ** 15;

function furtherFields({ suffix }: LogLine): string[] {
  const fields: string[] = [];
  for (const [word, quoted] of suffix.matchAll(FIELD)) if (fields.push(quoted ?? word) === MAX_FURTHER_FIELDS) break;
  return fields;
}

/** The client, the identity and the user are the last three words, after a virtual host or a syslog header. */
function prefixWord({ prefix }: LogLine, place: number): string {
  return prefix.trim().slice(-PREFIX_LENGTH).split(/ +/).slice(-3)[place] ?? '';
}

const COMMON_FIELDS: RowField<LogLine>[] = [
  { name: 'time', cell: ({ time }) => time },
  // Apache writes a dash for a response with no body.
  { name: 'bytes', cell: ({ bytes }) => (bytes === '-' ? 0 : Number(bytes)) },
  { name: 'status', cell: ({ status }) => (status === '-' ? null : Number(status)) },
  { name: 'method', cell: ({ request }) => request.split(' ', 1)[0] },
  { name: 'path', cell: ({ request }) => request.split(' ', 2)[1] ?? '' },
  { name: 'client', cell: (line) => prefixWord(line, 0) },
  { name: 'user', cell: (line) => prefixWord(line, 2) },
];

/** A server ends each line, so a last one that stops at its size may have lost digits. */
const LINES = { expected: EXPECTED, parse: parseLogLine, mayBeCut: ({ suffix }: LogLine): boolean => suffix === '' };

export const read: Reader = (input, reading) =>
  readRows(rowsOfLines(input, reading, LINES), reading, ([first]) => {
    if (!first) throw reading.error(`no line is ${EXPECTED}`);
    const named = first.suffix.trimStart().startsWith('"') ? ['referer', 'agent'] : [];
    const further = furtherFields(first).map((_, index): RowField<LogLine> => ({
      name: named[index] ?? `extra${index - named.length + 1}`,
      cell: (line) => furtherFields(line)[index],
    }));
    return { fields: [...COMMON_FIELDS, ...further], holds: 'times' };
  });
