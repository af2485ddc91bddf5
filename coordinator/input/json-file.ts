import { createReadStream } from 'node:fs';
import { invalidInput, messageOf, systemReason } from '../../src/errors.js';

const MOST_BYTES = 2 ** 26;

/** Editors and shells on Windows save JSON with a byte-order mark, or as UTF-16, whose first character shows a zero. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** Where JSON.parse stopped: the line, and the last field name before it. */
function placeOf(error: unknown, text: string): string {
  const message = messageOf(error);
  const snippet = /, (?:\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  const nearSnippet = snippet === undefined ? text.length : text.indexOf(snippet) + snippet.length / 2;
  const before = text.slice(0, Number(/at position (\d+)/.exec(message)?.[1] ?? nearSnippet));
  const field = [...before.matchAll(/"(\w+)"\s*:/g)].at(-1)?.[1];
  return `line ${before.split(/\r\n?|\n/).length}${field ? `, in or after "${field}"` : ''}`;
}

/** A model file or a sweep's spec. */
export async function readJsonFile(path: string): Promise<unknown> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(path, { end: MOST_BYTES })) chunks.push(chunk);
  } catch (error) {
    throw invalidInput(`cannot read ${path}: ${systemReason(error)}`);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > MOST_BYTES) throw invalidInput(`${path}: a JSON file may have up to ${MOST_BYTES / 2 ** 20} MiB`);
  const text = decode(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalidInput(`${path}: the JSON is damaged or cut off at ${placeOf(error, text)}`);
  }
}
