import { invalidOption } from '../src/base/errors.js';
import { figure } from '../src/base/text.js';
import type { Writer } from '../src/formats/writer.js';
import type { Plan } from '../src/models/model.js';
import { packetsPerValue } from '../src/trace/arrival-spec.js';
import { meanSize } from '../src/trace/size-mix.js';
import type { Job } from '../workers/messages.js';

/** The limit on the mean size of a slice's output: by default, and when the user has chosen the slice length. */
const DEFAULT_BYTES = 2 ** 23;
const MAX_BYTES = 2 ** 26;
const COLUMN_BYTES = { runs: 4, packets: 16, series: 8, flows: 24 };

/** The mean bytes for a tick, at the stage of its conversion and encoding that takes the most. */
function bytesPerTick(plan: Plan, { conversion, info, ticksPerUnit }: Job, writer?: Writer): number {
  const { cells, arrivals, bins } = conversion;
  let rows = plan.rowsPerTick;
  let packetSize = plan.mean ?? 0;
  if (cells) [rows, packetSize] = [plan.load?.requested ?? 1, cells.cell];
  if (arrivals)
    [rows, packetSize] = [Math.max(1, (plan.mean ?? 0) * packetsPerValue(arrivals)), meanSize(arrivals.sizes)];
  const packets = arrivals ? rows * COLUMN_BYTES.packets : 0;
  if (bins) rows = (arrivals?.interval ?? 1 / ticksPerUnit) / bins.width;
  const columns = writer && !writer.looksBack ? 0 : COLUMN_BYTES[info.kind];
  const bytes = Math.max(packets, rows * Math.max(columns, writer?.bytesPerRow(packetSize) ?? 0));
  if (bins && rows * COLUMN_BYTES.series > MAX_BYTES) {
    throw invalidOption(`\`bin\` is too fine: one step of this model would hold ${figure(rows)} bins`);
  }
  return bytes;
}

/**
 * The slice length in ticks: the user's, or else the model's, shortened where its output would take too much memory.
 * It never depends on the worker count.
 */
export function sliceLength(plan: Plan, job: Job, writer?: Writer, requested?: number): number {
  const affordable = (requested ? MAX_BYTES : DEFAULT_BYTES) / bytesPerTick(plan, job, writer);
  // A power of two keeps a shortened slice on the grid of a model that works in blocks.
  const limit = 2 ** Math.max(0, Math.floor(Math.log2(affordable)));
  const length = Math.min(requested ?? plan.slice, plan.maxSlice, limit);
  // A slice that begins within a stretch of a twin's flows must replay that stretch from its beginning.
  const stretch = requested ? undefined : job.conversion.arrivals?.twin?.stretch;
  return stretch && stretch <= 2 * length ? stretch * Math.round(length / stretch) : length;
}
