// Where a trace is cut into parts. A cut depends on the trace's start and not on its end, so a trace can be extended.
import { invalidOption } from '../../../src/base/errors.js';
import type { Extent } from '../../../src/base/options/quantity.js';
import { figure } from '../../../src/base/text.js';
import { MAX_PARTS } from '../../../src/io/split/names.js';
import type { Span } from '../../../src/models/producer.js';
import { firstTickFrom } from '../../../src/trace/bins.js';
import type { OutputSpec } from '../output-spec.js';
import { convertedTimeline, type Timeline } from '../timeline.js';

export interface Cut {
  index: number;
  /** In ticks. */
  window: Span;
  /** Of a binned trace: the bins that the part holds. */
  bins?: Span;
}

/** The nearest positive integer, if it is within 8ε; otherwise undefined. */
function asWhole(value: number): number | undefined {
  const whole = Math.round(value);
  return whole >= 1 && Math.abs(value - whole) <= 8 * Number.EPSILON * whole ? whole : undefined;
}

function ticksOf({ amount, isTime }: Extent, { unit, ticksPerSecond }: Timeline): number {
  if (!isTime && unit !== 'seconds') {
    if (!Number.isInteger(amount)) throw invalidOption(`\`split\` must be whole ${unit} or a time, not ${amount}`);
    return amount;
  }
  if (!ticksPerSecond) throw invalidOption('`split` is a time, and this series has none: give a number of samples');
  const ticks = amount * ticksPerSecond;
  if (!asWhole(ticks) && ticks < 1) throw invalidOption(`\`split\` must be at least ${figure(1 / ticksPerSecond)} s`);
  return asWhole(ticks) ?? ticks;
}

/** A part as so many steps of so many ticks. No bin may lie in two parts, so a step is a bin if there are any. */
function stepsOf(ticks: number, timeline: Timeline, { conversion }: OutputSpec): [steps: number, step: number] {
  if (!conversion.bins) return [1, ticks];
  const inSlots = timeline.unit === 'slots';
  const width = conversion.bins.width * (inSlots ? 1 : Number(timeline.ticksPerSecond));
  const bins = asWhole(ticks / width);
  if (!bins) throw invalidOption(`\`split\` must be a whole number of bins, not ${figure(ticks / width, 10)}`);
  // A cell counts in the bin where it begins, so any bin of slots begins at a tick. A packet may lie between ticks.
  if (inSlots || Number.isInteger(ticks)) return [bins, width];
  const tick = `${figure(1 / Number(timeline.ticksPerSecond), 10)} s`;
  throw invalidOption(`with \`bin\`, \`split\` must be a whole number of this model's steps of ${tick}`);
}

/** The parts, and their length in ticks. The last may be shorter, or longer by less than a bin. */
export function cutsOf(split: Extent, given: Timeline, outputSpec: OutputSpec): { cuts: Cut[]; ticks: number } {
  const timeline = convertedTimeline(given, outputSpec.conversion);
  const { from, to } = timeline.window;
  const ticks = ticksOf(split, timeline);
  const [steps, step] = stepsOf(ticks, timeline, outputSpec);
  const allBins = outputSpec.conversion.bins && Number(outputSpec.info.end);
  const isExact = Number.isInteger(ticks) && !(allBins && timeline.unit === 'slots');
  const startOf = (index: number): number => from + (isExact ? index * ticks : firstTickFrom(index * steps * step));
  const exists = (index: number): boolean => (allBins ? index * steps < allBins : startOf(index) < to);
  if (exists(MAX_PARTS)) {
    const count = figure(Math.ceil((to - from) / ticks));
    throw invalidOption(`\`split\` would make ${count} parts, and the most is ${figure(MAX_PARTS)}`);
  }
  const cuts: Cut[] = [];
  for (let index = 0; exists(index); index++) {
    const window = { from: startOf(index), to: exists(index + 1) ? startOf(index + 1) : to };
    const bins = allBins && { from: index * steps, to: Math.min(allBins, (index + 1) * steps) };
    cuts.push({ index, window, ...(bins && { bins }) });
  }
  return { cuts, ticks };
}
