// Numbers as text, where the kernel needs help with them.
import type { ByteSink } from '../../base/bytes.js';
import { encodeRows, writersKernel } from '../encoder.js';
import { unrepresentable } from '../writer.js';

/** From here on `toFixed` turns to an exponent. */
const FIXED_LIMIT = 1e21;
/** A double is its 53-bit significand times 2^(biased exponent − this). */
const EXPONENT_OFFSET = 1075;
const SCALE_BYTES = 16;
export const TIME_DECIMALS = 9;

/** `epoch + time` with `decimals` decimals. They are added as whole ticks, since a double would lose the last ones. */
export function fixedTime(format: string, time: number, epoch: number, decimals: number): string {
  if (!(Math.abs(time) < FIXED_LIMIT)) throw unrepresentable(format, time, `times must be within ±${FIXED_LIMIT} s`);
  const ticks = BigInt(time.toFixed(decimals).replace('.', '')) + BigInt(epoch) * 10n ** BigInt(decimals);
  const digits = String(ticks < 0 ? -ticks : ticks).padStart(decimals + 1, '0');
  return `${ticks < 0 ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

/** Stores the scale of this value's exponent for kernels/writers/shortest.ts. A series needs a few dozen of the thousand. */
function loadScale(value: number): void {
  const bits = new DataView(new ArrayBuffer(8));
  bits.setFloat64(0, Math.abs(value));
  const biased = bits.getUint16(0) >> 4;
  // The kernel has no use for subnormal numbers, nor for those so large that they are all whole.
  if (biased === 0 || biased >= EXPONENT_OFFSET) return;
  const kernel = writersKernel();
  const { buffer, byteOffset } = kernel.bytes(kernel.call.scalesAddress() + SCALE_BYTES * biased, SCALE_BYTES);
  const entry = new DataView(buffer, byteOffset, SCALE_BYTES);
  if (entry.getBigUint64(0) !== 0n) return;
  const halvings = EXPONENT_OFFSET - biased;
  const decimals = Math.floor(halvings * Math.log10(2));
  const scale = ((10n ** BigInt(decimals)) << 96n) >> BigInt(halvings);
  entry.setBigUint64(0, scale >> 32n, true);
  entry.setUint32(8, Number(BigInt.asUintN(32, scale)), true);
  entry.setInt32(12, -decimals, true);
}

/** One value a line, in the shortest form that reads back to the same bits. `missing` stands for one that is not finite. */
export function printValues(values: Float64Array, out: ByteSink, missing?: string): void {
  encodeRows(out, {
    doubles: values,
    write: (call, row, end) => call.printValues(row, end),
    fallback(row) {
      if (missing !== undefined && !Number.isFinite(values[row])) return `${missing}\n`;
      loadScale(values[row]);
      return `${values[row]}\n`;
    },
  });
}

export function printSizes(sizes: Uint32Array, out: ByteSink): void {
  encodeRows(out, { sizes, write: (call, row, end) => call.printSizes(row, end) });
}

/** One time a line, to the nanosecond, in the unit of which a second has 10^`unitDigits`. */
export function printTimes(
  format: string,
  times: Float64Array,
  epoch: number,
  unitDigits: number,
  out: ByteSink,
): void {
  const start = out.length;
  encodeRows(out, {
    doubles: times,
    write: (call, row, end) => call.printTimes(row, end, epoch),
    fallback: (row) => `${fixedTime(format, times[row], epoch, TIME_DECIMALS)}\n`,
  });
  if (unitDigits === 0) return;
  // Moving the point is exact, and multiplying is not.
  const seconds = out.written().toString('latin1', start);
  const moved = seconds.replace(new RegExp(`\\.(\\d{${unitDigits}})`, 'g'), unitDigits < TIME_DECIMALS ? '$1.' : '$1');
  out.length = start;
  out.append(Buffer.from(moved.replace(/^(-?)0+(?=\d)/gm, '$1'), 'latin1'));
}
