import { join } from 'node:path';
import { sentence } from '../../src/base/notes.js';
import { readTrace } from '../../commands/open/read-trace.js';

/** Everything that reading gives, with plain arrays for columns. Text is the content of a file, not its name. */
export async function read(content, options = {}) {
  const trace = await readTrace(typeof content === 'string' ? Buffer.from(content) : content, options);
  const whole = await trace.toArray();
  const columns = Object.entries(whole instanceof Float64Array ? { value: whole } : whole)
    .filter(([, column]) => ArrayBuffer.isView(column))
    .map(([name, column]) => [name, Array.from(column)]);
  return { ...trace.info, ...Object.fromEntries(columns), warnings: trace.warnings };
}

export async function* inChunks(bytes, length) {
  for (let at = 0; at < bytes.length; at += length) yield bytes.subarray(at, at + length);
}

/** Unsigned integers, each given as [bytes, value]. */
export function pack(little, ...fields) {
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      const big = Buffer.from(
        BigInt.asUintN(8 * bytes, BigInt(value))
          .toString(16)
          .padStart(2 * bytes, '0'),
        'hex',
      );
      return little ? big.reverse() : big;
    }),
  );
}

/** Packets are [seconds, ticks, size, captured bytes]. */
export function pcap(packets, { little = true, magic = 0xa1b2c3d4, extra = 0 } = {}) {
  const header = pack(little, [4, magic], [2, 2], [2, 4], [8, 0], [4, 65535], [4, 1]);
  const records = packets.map(([seconds, ticks, size, captured = 0]) => {
    const record = Buffer.alloc(16 + extra + captured);
    const view = new DataView(record.buffer, record.byteOffset);
    [seconds, ticks, captured, size].forEach((word, index) => view.setUint32(4 * index, word, little));
    return record;
  });
  return Buffer.concat([header, ...records]);
}

/** The blocks of pcapng in one byte order. */
export function pcapng(little) {
  const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const block = (type, ...parts) => {
    const body = padded(Buffer.concat(parts));
    return Buffer.concat([pack(little, [4, type], [4, body.length + 12]), body, pack(little, [4, body.length + 12])]);
  };
  const option = ([code, bytes, value]) => padded(pack(little, [2, code], [2, bytes], [bytes, value]));
  return {
    block,
    section: () => block(0x0a0d0d0a, pack(little, [4, 0x1a2b3c4d], [2, 1], [2, 0], [8, -1])),
    link: (...options) => block(1, pack(little, [2, 1], [2, 0], [4, 0]), ...options.map(option)),
    packet: (link, ticks, size) =>
      block(6, pack(little, [4, link], [4, ticks >> 32n], [4, ticks], [4, 5], [4, size]), Buffer.alloc(5)),
  };
}

export function npy(description, shape, data) {
  const header = `{'descr': ${description}, 'fortran_order': False, 'shape': (${shape}), }\n`;
  const length = pack(true, [2, header.length]);
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\x00', 'latin1'),
    length,
    Buffer.from(header),
    Buffer.from(data.buffer),
  ]);
}

/** A file of test/input/cases. All are synthetic, and each stands for a kind of file that people have. */
export const caseFile = (name) => join(import.meta.dirname, '../cases', name);

/** The one note or error that a call has about `cause`. */
export async function named(call, cause) {
  const messages = await call.then(
    (result) =>
      result.warnings ?? [
        ...result.notes.map((note) => (note.code ? sentence(note) : note)),
        ...(result.fitted?.warnings ?? []),
      ],
    (error) => [error.message],
  );
  const found = messages.filter((message) => cause.test(message));
  if (found.length !== 1) throw new Error(`expected one message about ${cause}, in ${JSON.stringify(messages)}`);
  return found[0];
}

/** The message with which a call stops at `cause`. */
export async function stop(call, cause) {
  const error = await call.then(
    () => new Error('it did not stop'),
    (thrown) => thrown,
  );
  if (error.code !== 'INVALID_INPUT' || !cause.test(error.message)) throw error;
  return error.message;
}

/** The options that a message advises, as a user would type them: `names` says which advice is taken. */
export function advice(message, ...names) {
  return Object.fromEntries(
    names.map((name) => {
      const values = [...message.matchAll(new RegExp(`\`${name}\` (?:'([^']*)'|([^\\s,;]+))`, 'g'))];
      if (values.length === 0) throw new Error(`no advice to give ${name} in: ${message}`);
      const [first, ...others] = values.map(([, quoted, bare]) => quoted ?? bare);
      return [name, name === 'spread' ? true : name === 'where' ? [first, ...others] : first];
    }),
  );
}
