// Numbers as text, where the kernel needs help with them.
import type { ByteSink } from '../../bytes.js';
import { encodeRows, writersKernel } from '../encoder.js';
import { unrepresentable } from '../unrepresentable.js';

/** From here on `toFixed` turns to an exponent. */
const FIXED_LIMIT = 1e21;
/** A double is its 53-bit significand times 2^(biased exponent − this). */
const EXPONENT_OFFSET = 1075;
const SCALE_BYTES = 16;

/** `epoch + time` with `decimals` decimals. They are added as whole ticks, since a double would lose the last ones. */
export function fixedTime(format: string, time: number, epoch: number, decimals: number): string {
  if (!(Math.abs(time) < FIXED_LIMIT)) throw unrepresentable(format, time, `times must be within ±${FIXED_LIMIT} s`);
  const ticks = BigInt(time.toFixed(decimals).replace('.', '')) + BigInt(epoch) * 10n ** BigInt(decimals);
  const digits = String(ticks < 0 ? -ticks : ticks).padStart(decimals + 1, '0');
  return `${ticks < 0 ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

/** Gives kernels/writers/shortest.ts the scale of this value's exponent. A series meets a few dozen of the thousand. */
function teachScale(value: number): void {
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

/** A value a line, each in the shortest form that reads back to the same bits. */
export function printValues(values: Float64Array, out: ByteSink): void {
  encodeRows(out, {
    rows: values.length,
    doubles: values,
    write: (call, row, end) => call.printValues(row, end),
    fallback(row) {
      teachScale(values[row]);
      return `${values[row]}\n`;
    },
  });
}
