import { invalidInput, type SelfsimError, invalidOption } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import { calibrateLoad } from '../link/calibrate.js';
import { shapeFor } from '../link/fields.js';
import type { PlanContext, Plan } from '../model.js';
import { checkReach, planProfile } from '../profile/plan.js';
import { Profile } from '../profile/profile.js';
import {
  MAX_TABLE_ROWS,
  readSizeTable,
  SIZE_TABLE_RULE,
  type FlowsOptions,
  MAX_FLOW_BYTES,
  TICKS_PER_SECOND,
} from './options.js';
import type { FlowsParameters } from './producer.js';
import { type SizeTable, paretoSizes, sizeDistribution, type SizeSpec } from './sizes.js';

/** The table with a step at each size of the sample. */
function stepsOf(sample: Float64Array): SizeTable {
  const table: SizeTable = [];
  let below = 0;
  sample.sort().forEach((bytes, row) => {
    if (bytes === sample[row + 1]) return;
    table.push([bytes, below], [bytes, (below = (row + 1) / sample.length)]);
  });
  return table;
}

/** Reads lines of `bytes percent`, as HPCC's files have them, or one size a line. */
async function readSizeFile(path: string, { readSeries }: PlanContext): Promise<SizeTable> {
  const rule = `the file of \`flowSizes\` must hold one size a line (up to ${figure(MAX_TABLE_ROWS / 2)} different ones), or ${SIZE_TABLE_RULE}`;
  const bytes = await readSeries(path, rule, 1);
  const shares = await readSeries(path, rule, 2).catch((error: SelfsimError) => {
    if (error.problem?.cause !== 'no-such-column') throw error;
  });
  const table = readSizeTable(shares ? Array.from(bytes, (size, row) => [size, shares[row]]) : stepsOf(bytes));
  if (!table) throw invalidInput({ about: path, says: rule });
  return table;
}

/** A default slice has about this many flows or packets, whichever is less, and the longest slice 8 times as many. */
const SLICE_FLOWS = 2 ** 15;
const SLICE_PACKETS = 2 ** 17;
const LONGEST_SLICE = 8;
/** The most packets that one very long flow, or one incast, may put into a slice. */
const MAX_BURST_PACKETS = 2 ** 20;
/** Each slice of packets lists the flows that are under way. */
const MAX_ACTIVE_FLOWS = 2e6;

const ADVICE = {
  tooFew: 'the trace holds too few flows for that. Make it longer, limit them with `maxSize`, or try another `seed`',
  stretched: 'the gaps between flows',
};
const REMEDY = '`calibrate` meets the load exactly; `maxSize` or a longer trace brings it nearer';

async function sizesOf(options: FlowsOptions, context: PlanContext): Promise<SizeSpec> {
  const { flowSizes, hurst = NaN, meanSize = NaN, maxSize = MAX_FLOW_BYTES } = options;
  if (!flowSizes) return paretoSizes(shapeFor(hurst), meanSize, maxSize);
  return { table: typeof flowSizes === 'string' ? await readSizeFile(flowSizes, context) : flowSizes };
}

/** The default and the longest slice, and the rows in a tick, for so many flows and bytes a second. */
function slicing(
  options: FlowsOptions,
  asPackets: boolean,
  flowRate: number,
  byteRate: number,
): Pick<Plan, 'slice' | 'maxSlice' | 'rowsPerTick' | 'mean'> {
  const { peak, packetSize, incast = 0, incastSize = 0 } = options;
  const ticks = (seconds: number): number => Math.ceil(Math.min(2 ** 48, seconds * TICKS_PER_SECOND));
  const forFlows = SLICE_FLOWS / flowRate;
  if (!asPackets)
    return {
      slice: ticks(forFlows),
      maxSlice: ticks(LONGEST_SLICE * forFlows),
      rowsPerTick: flowRate / TICKS_PER_SECOND,
    };

  const active = (8 * byteRate) / peak;
  if (active > MAX_ACTIVE_FLOWS) {
    throw invalidOption(
      `${figure(active, 3)} flows would be under way at once, and packets take up to ${figure(MAX_ACTIVE_FLOWS)}: raise \`peak\``,
    );
  }
  const packetRate = byteRate / packetSize + flowRate / 2;
  // A slice must hold enough packets to repay listing the flows that are under way.
  const seconds = Math.max(Math.min(forFlows, SLICE_PACKETS / packetRate), active / packetRate);
  const senders = (incast * incastSize) / packetSize > MAX_BURST_PACKETS ? incast : 1;
  const forBursts = (MAX_BURST_PACKETS * 8 * packetSize) / peak / senders;
  return {
    slice: ticks(Math.min(seconds, forBursts)),
    maxSlice: ticks(Math.min(LONGEST_SLICE * seconds, forBursts)),
    rowsPerTick: packetRate / TICKS_PER_SECOND,
    mean: byteRate / packetRate,
  };
}

export async function planFlows(options: FlowsOptions, context: PlanContext): Promise<Plan<FlowsParameters>> {
  const { link, peak, packetSize, hosts, incast: senders = 0, incastSize = 0, incastEvery = Infinity } = options;
  const sizes = await sizesOf(options, context);
  const { mean } = sizeDistribution(sizes);
  const { shape, given } = await planProfile(options, context, { perSecond: 1 });
  const profile = new Profile(shape);
  const { window, output = 'flows' } = context;

  const rate = options.rate ?? (Number(options.load) * link) / (8 * mean);
  const flowRate = rate + senders / incastEvery;
  const byteRate = rate * mean + (senders * incastSize) / incastEvery;
  checkReach(flowRate, profile, window, TICKS_PER_SECOND);
  const meanFactor = profile.mean(window.from / TICKS_PER_SECOND, window.to / TICKS_PER_SECOND);
  const requested = Number((((8 * byteRate) / link) * meanFactor).toPrecision(15));

  const planWith = (stretch: number): Plan<FlowsParameters> => ({
    options: { ...options, ...given, ...('table' in sizes && { flowSizes: sizes.table }) },
    producer: 'flows',
    parameters: {
      rate: rate / stretch,
      sizes,
      hosts,
      incast: senders ? { senders, size: incastSize, rate: 1 / incastEvery / stretch } : undefined,
      profile: shape,
      link,
      peak,
      packetSize,
      output,
    },
    ...slicing(options, output !== 'flows', flowRate * profile.peak, byteRate * profile.peak),
    load: { requested, remedy: REMEDY },
  });
  return options.calibrate ? calibrateLoad(context, planWith, ADVICE) : planWith(1);
}
