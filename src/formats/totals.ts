import { sumOf } from '../base/numeric/sum.js';
import type { TraceInfo } from '../trace/info.js';
import { type Block, type FlowsSlice, type GeneratedKind, rowsOf } from '../trace/slice.js';
import type { Totals } from './format.js';

export function noTotals(info: TraceInfo<GeneratedKind>): Totals {
  return { rows: 0, bytes: 0, lastTime: info.start };
}

export function totalsOf(block: Block | FlowsSlice): Totals {
  const rows = rowsOf(block);
  if (block.kind !== 'packets') return { rows, bytes: 0, lastTime: 0 };
  return { rows, bytes: sumOf(block.size), lastTime: block.time[rows - 1] ?? 0 };
}

export function addTotals(before: Totals, next: Totals): Totals {
  if (next.rows === 0) return before;
  return { rows: before.rows + next.rows, bytes: before.bytes + next.bytes, lastTime: next.lastTime };
}
