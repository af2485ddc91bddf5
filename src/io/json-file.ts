// The small files that are read whole.
import { isUtf8 } from 'node:buffer';
import { invalidInput } from '../base/errors.js';
import { ByteReader } from '../formats/byte-reader.js';
import { Reading } from '../formats/reader.js';
import { narrowed } from '../formats/text-table/encoding.js';
import { lineAt, parseJson } from '../base/options/json-text.js';
import { openSource } from './source.js';

const MAX_BYTES = 2 ** 26;

/** A device or a pipe may never end, so no more than the limit is read. `what` names the file's kind. */
export async function readWholeFile(path: string, what: string): Promise<Buffer> {
  const { name, chunks, close } = await openSource(path);
  const input = new ByteReader(chunks);
  if (await input.fill(MAX_BYTES + 1).finally(close))
    throw invalidInput(`${name}: ${what} may have up to ${MAX_BYTES / 2 ** 20} MiB`);
  return input.bytes;
}

async function textOf(chunks: AsyncIterable<Uint8Array>, reading: Reading): Promise<string> {
  const input = await narrowed(new ByteReader(chunks), reading, 'JSON');
  if (await input.fill(MAX_BYTES + 1)) throw reading.error(`a JSON file may have up to ${MAX_BYTES / 2 ** 20} MiB`);
  const text = input.bytes.toString();
  if (isUtf8(input.bytes)) return text;
  throw reading.error('the text is in a legacy code page: save it as UTF-8', lineAt(text, text.indexOf('\ufffd')));
}

/** Reads a model file or a sweep's spec, in UTF-8 or UTF-16. */
export async function readJsonFile(path: string): Promise<unknown> {
  const { name, chunks, close } = await openSource(path);
  const reading = new Reading(name, {});
  const text = await textOf(chunks, reading).finally(close);
  if (text.trim() === '') throw reading.error('the file is empty');
  return parseJson(text, (problem, place) => reading.error(problem, place));
}
