import type { Mapping } from '../../marginal/mapping.js';
import type { PoissonCells } from '../../marginal/poisson.js';
import { createTransfer } from '../../marginal/transfer.js';
import type { Producer } from '../producer.js';
import { Blocks, type QueueParameters } from './blocks.js';
import { book, Calendar, countOf } from './calendar.js';
import { occupancyOf } from './occupancy.js';
import type { Carry, Report } from './relay.js';

export interface MginfParameters {
  queue: QueueParameters;
  marginal?: { mapping: Mapping; cells: PoissonCells };
}

/** Arrivals are independent, so the occupancy is the sum of what each block's own customers make of it. */
export function createProducer({ queue, marginal }: MginfParameters, key: Uint32Array): Producer<Report, Carry> {
  const blocks = new Blocks(queue, key);
  const transfer = marginal && createTransfer(marginal.mapping, { ...marginal.cells, key });
  const { block } = queue;
  return {
    simulate({ from, to }, _lists, out) {
      const calendar = new Calendar();
      let growth = 0;
      out.reserve(4 * (to - from));
      for (let start = from - (from % block); start < to; start += block) {
        const first = Math.max(from, start);
        const end = Math.min(to, start + block);
        const { changes, sum } = blocks.stretch(start, first - start, end - start);
        out.append(changes);
        const written = new Int32Array(out.buffer, out.length - changes.length, end - first);
        const due = calendar.takeBefore(end);
        book(due, written, first);
        growth += sum - countOf(due);
        if (end === start + block) calendar.add(blocks.leftovers(start));
      }
      return { growth, later: calendar.merged() };
    },

    finish({ span, wanted, simulated, carry }) {
      const value = occupancyOf(simulated, span.from, carry).subarray(wanted.from - span.from, wanted.to - span.from);
      transfer?.(value, wanted.from);
      return { block: { kind: 'series', start: wanted.from, value } };
    },
  };
}
