// Access to any part of a Parquet file, whose description is at its end.
import type { FileMetaData } from 'hyparquet';
import { messageOf } from '../../base/errors.js';
import { MAX_DEPTH, TOO_DEEP } from '../../base/options/nesting.js';
import { figure } from '../../base/text.js';
import type { ByteReader, SeekableFile } from '../byte-reader.js';
import type { Reading } from '../reader.js';
import type { Library } from './library.js';

const MAGIC = 'PAR1';
/** The length of the metadata, and the magic. */
const TAIL_BYTES = 8;
const MAX_METADATA_BYTES = 2 ** 26;
/** Each column of each row group takes about 30. */
const MAX_METADATA_VALUES = 2 ** 23;
const MAX_STREAM_BYTES = 2 ** 28;
const READ_BYTES = 2 ** 20;

/** A pipe or a gzipped file can be read only in order, so it is held in memory. */
export async function seekable(input: ByteReader, reading: Reading): Promise<SeekableFile> {
  if (input.file) return input.file;
  if (await input.fill(MAX_STREAM_BYTES + 1)) {
    throw reading.error(
      `Parquet from a pipe or from gzip is held in memory, up to ${figure(MAX_STREAM_BYTES)} bytes: save it as a plain file first`,
    );
  }
  const { bytes } = input;
  return { size: bytes.length, readAt: async (position, length) => bytes.subarray(position, position + length) };
}

export async function* readRange(file: SeekableFile, start: number, length: number): AsyncGenerator<Uint8Array> {
  if (!(start >= MAGIC.length && length >= 0 && start + length <= file.size))
    throw new Error('a column lies outside the file');
  for (let done = 0; done < length; done += READ_BYTES)
    yield await file.readAt(start + done, Math.min(READ_BYTES, length - done));
}

/** The types of Thrift's compact protocol. Those from 4 to 6 are integers of varying length. */
const THRIFT = { false: 2, byte: 3, double: 7, binary: 8, list: 9, struct: 12 };

/** Walks the metadata without building it, since one byte of it can stand for an object of a hundred. */
function checkValues(bytes: Buffer): void {
  let [at, values] = [0, 0];
  function integer(): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) value += ((byte = bytes[at++]) & 0x7f) * scale;
    return value;
  }
  function skip(type: number, depth: number): void {
    if (++values > MAX_METADATA_VALUES) throw new Error(`it has more than ${figure(MAX_METADATA_VALUES)} values`);
    if (depth > MAX_DEPTH) throw new Error(TOO_DEEP);
    if (!(at < bytes.length)) throw new Error('it ends inside a value');
    if (type === THRIFT.struct) {
      for (let field = bytes[at++]; field & 15; field = bytes[at++]) {
        // The field's number follows, unless the high bits hold the step from the last one.
        if (field < 16) integer();
        if ((field & 15) > THRIFT.false) skip(field & 15, depth + 1);
        else values++;
      }
    } else if (type === THRIFT.list) {
      const head = bytes[at++];
      const itemType = Math.max(head & 15, THRIFT.byte);
      for (let left = head >> 4 === 15 ? integer() : head >> 4; left > 0; left--) {
        // Every struct that Parquet lists has a required field.
        if (itemType === THRIFT.struct && bytes[at] === 0) throw new Error('it lists an empty struct');
        skip(itemType, depth + 1);
      }
    } else if (type === THRIFT.binary) at = integer() + at;
    else if (type === THRIFT.double) at += 8;
    else if (type === THRIFT.byte) at++;
    else integer();
  }
  skip(THRIFT.struct, 0);
}

export async function readMetadata(file: SeekableFile, library: Library, reading: Reading): Promise<FileMetaData> {
  const isLongEnough = file.size >= MAGIC.length + TAIL_BYTES;
  const tail = isLongEnough ? await file.readAt(file.size - TAIL_BYTES, TAIL_BYTES) : undefined;
  if (tail?.toString('latin1', 4) !== MAGIC) {
    throw reading.error('this Parquet file is cut off, and no part of it can be read without the metadata at its end');
  }
  const length = tail.readUInt32LE(0) + TAIL_BYTES;
  if (length > Math.min(file.size, MAX_METADATA_BYTES)) {
    throw reading.error(
      `the metadata claims ${figure(length)} bytes, more than the file or the limit of ${figure(MAX_METADATA_BYTES)}`,
    );
  }
  const bytes = await file.readAt(file.size - length, length);
  try {
    checkValues(bytes);
    return library.parquetMetadata(new Uint8Array(bytes).buffer, { geoparquet: false });
  } catch (error) {
    throw reading.error(`the metadata is damaged or past a limit (${messageOf(error)})`);
  }
}
