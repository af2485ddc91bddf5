// The small files that are read whole.
import { isUtf8 } from 'node:buffer';
import { decode, SAVE_AS_UTF8, UNDECODED } from '../base/decode.js';
import { invalidInput } from '../base/errors.js';
import { lineAt, parseJson } from '../base/options/json-text.js';
import { ByteReader } from '../formats/byte-reader.js';
import { openSource } from './source.js';

const MAX_BYTES = 2 ** 26;

/** A device or a pipe may never end, so no more than the limit is read. `what` names the file's kind. */
export async function readWholeFile(path: string, what: string): Promise<{ name: string; bytes: Buffer }> {
  const { name, chunks, close } = await openSource(path);
  const input = new ByteReader(chunks);
  if (await input.fill(MAX_BYTES + 1).finally(close))
    throw invalidInput({ about: name, says: `${what} may have up to ${MAX_BYTES / 2 ** 20} MiB` });
  return { name, bytes: input.bytes };
}

/** The text of a file that must be kept letter for letter. */
export async function readTextFile(path: string, what: string): Promise<{ name: string; text: string }> {
  const { name, bytes } = await readWholeFile(path, what);
  const text = decode(bytes);
  const at = text.includes('\0') ? text.indexOf('\0') : isUtf8(bytes) ? -1 : text.indexOf(UNDECODED);
  if (at < 0) return { name, text };
  const says = 'this is not text in UTF-8, or in UTF-16 with a byte-order mark';
  throw invalidInput({ about: `${name}, ${lineAt(text, at)}`, says, remedy: SAVE_AS_UTF8 });
}

/** Reads a model file, a sweep's spec or a manifest. */
export async function readJsonFile(path: string): Promise<unknown> {
  const { name, text } = await readTextFile(path, 'a JSON file');
  const error = (says: string, place?: string): Error =>
    invalidInput({ about: place ? `${name}, ${place}` : name, says });
  if (text.trim() === '') throw error('the file is empty');
  return parseJson(text, error);
}
