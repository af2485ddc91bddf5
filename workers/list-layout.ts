// A group's lists for a round: where each begins and the last ends, as doubles, and then the lists themselves.
// With the offsets in the buffer, no message grows with the square of the worker count.
import type { ByteSink } from '../src/bytes.js';

/** `append` adds `count` lists to `out`, and gives where each ends. */
export function writeLists(out: ByteSink, count: number, append: () => number[]): void {
  const first = out.doubles(count + 1).byteLength;
  const ends = append();
  new Float64Array(out.buffer, 0, count + 1).set([first, ...ends]);
}

export function readList(lists: Uint8Array, place: number): Uint8Array {
  const offsets = new Float64Array(lists.buffer, 8 * place, 2);
  return lists.subarray(offsets[0], offsets[1]);
}
