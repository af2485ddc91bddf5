// The JSON document of a measuring tool. The tool held all of it in memory to write it, so it is read whole too.
import { decode } from '../../base/decode.js';
import { excessInJson } from '../../base/options/nesting.js';
import type { ByteReader } from '../byte-reader.js';
import type { Reading } from '../reader.js';

export type JsonObject = Record<string, unknown>;

const MAX_BYTES = 2 ** 27;
/** Of lists, objects and keys. iperf3 writes one for every 22 bytes, and Prometheus for every 20 or more. */
const MAX_PARTS = 2 ** 23;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseObject(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** `advice` says what to do if the document is too large, and if the file holds several. */
export async function readDocument(
  input: ByteReader,
  reading: Reading,
  advice: { tooLarge: string; several: string },
): Promise<JsonObject> {
  if (await input.fill(MAX_BYTES + 1))
    throw reading.error(`the JSON may have up to ${MAX_BYTES / 2 ** 20} MiB; ${advice.tooLarge}`);
  const text = decode(input.bytes);
  const limit = excessInJson(text, MAX_PARTS);
  if (limit) throw reading.error(`${limit}; ${advice.tooLarge}`);
  const document = parseObject(text);
  if (document) return document;
  throw reading.error(`the JSON is damaged or cut off, or more follows its end; ${advice.several}`);
}
