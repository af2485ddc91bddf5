import { Unpackr } from 'msgpackr/unpack';
import { figure } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import type { Reading } from '../reader.js';

const MAX_RECORD_BYTES = 2 ** 30;
const FIRST_TYPED = 0xc0;
const NEGATIVE_FIXINT = 0xe0;
const NIL = 0xc0;
const UINT8 = 0xcc;
const UINT16 = 0xcd;
const UINT32 = 0xce;
const ARRAY32 = 0xdd;
const MAX_HEAD_BYTES = 9;

type Counts = 'bytes' | 'items' | 'pairs';

/** For each type from 0xc0 on: the bytes that follow it, and what they count. Extensions are not in our files. */
// prettier-ignore
const TYPES: readonly ([width: number, counts?: Counts] | undefined)[] = [
  [0], undefined, [0], [0], [1, 'bytes'], [2, 'bytes'], [4, 'bytes'], undefined, undefined, undefined,
  [4], [8], [1], [2], [4], [8], [1], [2], [4], [8], undefined, undefined, undefined, undefined, undefined,
  [1, 'bytes'], [2, 'bytes'], [4, 'bytes'], [2, 'items'], [4, 'items'], [2, 'pairs'], [4, 'pairs'],
];

const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: 'number' });

/** A walk over one msgpack value: its position, and how many values are left. */
interface Walk {
  at: number;
  pending: number;
  /** Where a 32-bit array begins that is the last thing in the record. */
  lastArray?: number;
}

/** Walks as far as `bytes` allow. False at a type that we never write. */
function advance(walk: Walk, bytes: Buffer): boolean {
  let { at, pending } = walk;
  for (; pending > 0 && at < bytes.length; pending--, at++) {
    const type = bytes[at];
    if (type < 0x80 || type >= NEGATIVE_FIXINT) continue;
    if (type < 0x90) pending += 2 * (type & 15);
    else if (type < 0xa0) pending += type & 15;
    else if (type < FIRST_TYPED) at += type & 31;
    else {
      const form = TYPES[type - FIRST_TYPED];
      if (!form) return false;
      if (at + form[0] >= bytes.length) break;
      const count = form[1] ? bytes.readUIntBE(at + 1, form[0]) : 0;
      if (type === ARRAY32 && pending === 1) walk.lastArray = at;
      at += form[0] + (form[1] === 'bytes' ? count : 0);
      if (form[1] !== 'bytes') pending += form[1] === 'pairs' ? 2 * count : count;
    }
  }
  Object.assign(walk, { at, pending });
  return true;
}

/** The 32-bit array that `bytes` is, if it holds only unsigned integers of up to 32 bits. */
function readWords(bytes: Buffer): Uint32Array | undefined {
  const words = new Uint32Array(bytes.readUInt32BE(1));
  for (let index = 0, at = 5; index < words.length; index++) {
    const type = bytes[at++];
    if (type < 0x80) words[index] = type;
    else if (type === UINT16) words[index] = (bytes[at++] << 8) | bytes[at++];
    else if (type === UINT8) words[index] = bytes[at++];
    else if (type === UINT32) words[index] = bytes.readUInt32BE((at += 4) - 4);
    else return undefined;
  }
  return words;
}

/** The durations of runs go straight into a typed array: as a list they take most of the time that reading does. */
function decode(bytes: Buffer, lastArray?: number): unknown {
  const duration = lastArray === undefined ? undefined : readWords(bytes.subarray(lastArray));
  const rest = duration && unpacker.unpack(Buffer.concat([bytes.subarray(0, lastArray), Buffer.of(NIL)]));
  return rest?.duration === null ? { ...rest, duration } : unpacker.unpack(bytes);
}

/**
 * The next record, whose binary fields are views of the reader's buffer, or undefined at the end of the file. It is
 * measured before it is decoded, so that a damaged length allocates nothing.
 */
export async function nextRecord(input: ByteReader, reading: Reading): Promise<Record<string, unknown> | undefined> {
  const damaged = (problem: string): Error =>
    reading.error(`${problem}, so the file is damaged`, `byte ${figure(input.offset)}`);
  const walk: Walk = { at: 0, pending: 1, lastArray: undefined };
  while (true) {
    if (!advance(walk, input.bytes)) throw damaged('a record holds a type that selfsim does not write');
    const least = walk.at + walk.pending;
    if (least > MAX_RECORD_BYTES) {
      throw damaged(`a record claims ${figure(least)} bytes where the limit is ${figure(MAX_RECORD_BYTES)}`);
    }
    if (walk.pending === 0 && least <= input.bytes.length) break;
    if (input.ended) return undefined;
    await input.fill(least + (walk.pending > 0 ? MAX_HEAD_BYTES : 0));
  }
  let record: unknown;
  try {
    record = decode(input.bytes.subarray(0, walk.at), walk.lastArray);
  } catch {
    throw damaged('a record cannot be decoded');
  }
  if (typeof record !== 'object' || record === null) throw damaged('a record is not a map');
  input.consume(walk.at);
  return record as Record<string, unknown>;
}
