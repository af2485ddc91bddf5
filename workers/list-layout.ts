// A group's lists for a round: where each begins and the last ends, as doubles, and then the lists themselves.
// With the offsets in the buffer, no message grows with the square of the worker count.
import type { ByteSink } from '../src/base/bytes.js';
import type { Generated } from '../src/models/producer.js';

/** `append` adds `count` lists to `out`. */
export function writeLists(out: ByteSink, count: number, append: () => Generated): Generated {
  const first = out.doubles(count + 1).byteLength;
  const generated = append();
  new Float64Array(out.buffer, 0, count + 1).set([first, ...generated.ends]);
  return generated;
}

export function readList(lists: Uint8Array, index: number): Uint8Array {
  const offsets = new Float64Array(lists.buffer, 8 * index, 2);
  return lists.subarray(offsets[0], offsets[1]);
}
