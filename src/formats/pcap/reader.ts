import type { Reader } from '../reader.js';
import { Capture, MAX_RECORD_BYTES } from './capture.js';

const FILE_HEADER = 24;
const NANOSECOND_MAGIC = 0xa1b23c4d;
/** Kuznetzov's variant has 8 more bytes in each record's header. */
const MODIFIED_MAGIC = 0xa1b2cd34;

export const read: Reader = async (input, reading) => {
  if (!(await input.fill(FILE_HEADER))) throw reading.error('the file is cut off in its pcap header');
  const header = input.view();
  const little = header.getUint8(0) !== 0xa1;
  const magic = header.getUint32(0, little);
  const version = header.getUint16(4, little);
  if (version !== 2) throw reading.error(`this is pcap version ${version}, and only version 2 can be read`);
  const ticksPerSecond = magic === NANOSECOND_MAGIC ? 1e9 : 1e6;
  const recordHeader = magic === MODIFIED_MAGIC ? 24 : 16;
  const link = { linkType: header.getUint32(20, little) & 0xffff, id: 0 };
  input.consume(FILE_HEADER);

  const capture = new Capture(input, reading);
  return capture.read((window) => {
    const end = window.byteLength;
    let at = 0;
    while (at + recordHeader <= end) {
      const ticks = window.getUint32(at + 4, little);
      const captured = window.getUint32(at + 8, little);
      const size = window.getUint32(at + 12, little);
      if (captured > MAX_RECORD_BYTES || size > MAX_RECORD_BYTES) throw capture.tooLong(Math.max(captured, size), at);
      // A whole second is let through: some writers round up to it and do not carry.
      if (ticks > ticksPerSecond) throw capture.damaged("a timestamp's fraction is more than a second", at);
      if (size === 0 && captured === 0 && ticks === 0 && window.getUint32(at) === 0) return capture.endAtZeros(at);
      if (at + recordHeader + captured > end) break;
      if (capture.takes(window, at + recordHeader, captured, size, link)) {
        capture.add(window.getUint32(at, little), ticks, ticksPerSecond, size);
      }
      at += recordHeader + captured;
    }
    return at;
  });
};
