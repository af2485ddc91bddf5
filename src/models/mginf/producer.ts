import { ByteSink } from '../../base/bytes.js';
import { Kernel } from '../../base/kernel.js';
import type { Mapping } from '../marginal/mapping.js';
import type { PoissonCells } from '../marginal/poisson.js';
import { createTransfer } from '../marginal/transfer.js';
import type { Producer } from '../producer.js';
import { Blocks, type QueueParameters } from './blocks.js';
import { subtractDepartures, FutureDepartures, countOf, indexOf } from './future-departures.js';
import type { InitialState, SliceSummary } from './hand-over.js';

interface Exports {
  accumulate(changes: number, count: number, before: number, out: number): void;
}

/** A separate instance from the one in blocks.ts, whose memory is managed by AssemblyScript's heap. */
const kernel = new Kernel<Exports>('mginf');
const bottom = kernel.top;

/**
 * Returns the occupancy in the slice at `from`: the running sum of its `own` changes (i32s) and of the departures that
 * earlier slices hand over. It is a view of the kernel's memory, valid until the next call.
 */
function occupancyOf(own: Uint8Array, from: number, { occupancy, due }: InitialState): Float64Array {
  const length = own.length / 4;
  kernel.top = bottom;
  const changes = kernel.put(own);
  const values = kernel.allocate(8 * (length + 3));
  subtractDepartures(due, new Int32Array(kernel.bytes(0, 0).buffer, changes, length), from);
  kernel.call.accumulate(changes, length, occupancy, values);
  return kernel.doubles(values, length);
}

export interface MginfParameters {
  queue: QueueParameters;
  marginal?: { mapping: Mapping; cells: PoissonCells; shift: number };
}

/** Reused, because a worker allocates too few objects to trigger the collection of discarded arrays. */
const dueScratch = new ByteSink();

/** Arrivals are independent, so the occupancy is the sum of the occupancies that each block's own customers cause. */
export function createProducer(
  { queue, marginal }: MginfParameters,
  key: Uint32Array,
): Producer<SliceSummary, InitialState> {
  const blocks = new Blocks(queue, key);
  const transfer = marginal && createTransfer(marginal.mapping, { ...marginal.cells, key, shift: marginal.shift });
  const { block } = queue;
  return {
    merge({ span: { from, to } }, out) {
      const later = new FutureDepartures();
      let growth = 0;
      dueScratch.length = 0;
      out.reserve(4 * (to - from));
      for (let start = from - (from % block); start < to; start += block) {
        const { changes, sum } = blocks.changesIn(start, Math.max(from - start, 0), Math.min(to - start, block));
        out.append(changes);
        growth += sum;
        if (start + block > to) break;
        const laterDepartures = blocks.laterDepartures(start);
        const split = indexOf(laterDepartures, to);
        dueScratch.append(laterDepartures.subarray(0, split));
        later.add(laterDepartures.slice(split));
      }
      const due = new Float64Array(dueScratch.buffer, 0, dueScratch.length / 8);
      subtractDepartures(due, new Int32Array(out.buffer, out.offset, to - from), from);
      return { growth: growth - countOf(due), later: later.merged() };
    },

    fixup({ span, wanted, merged, initial }) {
      const value = occupancyOf(merged, span.from, initial).subarray(wanted.from - span.from, wanted.to - span.from);
      transfer?.(value, wanted.from);
      return { block: { kind: 'series', start: wanted.from, value } };
    },
  };
}
