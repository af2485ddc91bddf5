// NumPy's .npy format, version 1.0 (numpy.lib.format).
import type { TraceInfo } from '../../trace/info.js';
import { type CompactRuns, type PacketsSlice, rowsOf } from '../../trace/slice.js';
import type { Tally, Writer } from '../format.js';

const MAGIC = '\x93NUMPY\x01\x00';
/** A multiple of 64 that holds the longest description and number of rows. */
const HEADER_BYTES = 128;
const HALF_A_NANOSECOND = 0.5e-9;
const RUN_BYTES = 9;
const PACKET_BYTES = 12;

const LAYOUTS = {
  runs: { type: "[('state', '|u1'), ('duration', '<i8')]", bytes: RUN_BYTES },
  packets: { type: "[('time', '<f8'), ('size', '<u4')]", bytes: PACKET_BYTES },
  series: { type: "'<f8'", bytes: 8 },
};

function header(type: string, rows: number): Uint8Array {
  const length = HEADER_BYTES - MAGIC.length - 2;
  const description = `{'descr': ${type}, 'fortran_order': False, 'shape': (${rows},), }`;
  return Buffer.from(`${MAGIC}${String.fromCharCode(length, 0)}${description.padEnd(length - 1)}\n`, 'latin1');
}

function writeRuns({ firstState, duration }: CompactRuns, view: DataView): void {
  for (let row = 0, at = 0, rows = duration.length; row < rows; row++, at += RUN_BYTES) {
    view.setUint8(at, (firstState + row) & 1);
    view.setUint32(at + 1, duration[row], true);
    view.setUint32(at + 5, duration[row] < 2 ** 32 ? 0 : duration[row] / 2 ** 32, true);
  }
}

function writePackets({ time, size }: PacketsSlice, epoch: number, view: DataView): void {
  for (let row = 0, at = 0, rows = time.length; row < rows; row++, at += PACKET_BYTES) {
    view.setFloat64(at, epoch + time[row], true);
    view.setUint32(at + 8, size[row], true);
  }
}

/** A double that holds a date of these decades steps by 238 ns. */
function tallyRounded(times: Float64Array, epoch: number, tally: Tally): void {
  let rounded = 0;
  for (const time of times) if (Math.abs(epoch + time - epoch - time) >= HALF_A_NANOSECOND) rounded++;
  if (rounded > 0) tally('times lost nanoseconds as doubles that count from 1970; csv and msgpack keep them', rounded);
}

export function npyWriter({ kind, epoch = 0 }: TraceInfo): Writer {
  const { type, bytes } = LAYOUTS[kind];
  return {
    header: (rows) => header(type, rows),
    encode(block, out, tally) {
      if (block.kind === 'series') out.append(block.value);
      else if (block.kind === 'runs') writeRuns(block, out.view(bytes * rowsOf(block)));
      else writePackets(block, epoch, out.view(bytes * rowsOf(block)));
      if (block.kind === 'packets' && epoch !== 0) tallyRounded(block.time, epoch, tally);
    },
    bytesPerRow: () => bytes,
  };
}
