// Runs or counts that were read from a file, as packets.
import { SelfsimError } from '../../src/base/errors.js';
import { about } from '../../src/base/notes.js';
import { deriveKey, randomSeed } from '../../src/base/random/key.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import { unitText } from '../../src/formats/columns/units.js';
import { arePlainCounts, asAmounts } from '../../src/io/input/amounts.js';
import { needsLink } from '../../src/io/input/bins.js';
import type { Input, SeriesInput } from '../../src/io/input/input.js';
import { missingOptions } from '../../src/models/digests.js';
import { type ArrivalSpec, packetsPerValue } from '../../src/trace/arrival-spec.js';
import { type ConversionRequest, type TargetFormat, planConversion } from '../../src/trace/conversion-plan.js';
import { createConverter } from '../../src/trace/conversion.js';
import { fewPackets } from '../../src/trace/pieces.js';
import type { PacketsSlice, CompactRuns, SeriesSlice } from '../../src/trace/slice.js';

export interface PacketsRequest extends Pick<ConversionRequest, 'interval' | 'sizes' | 'kind'> {
  seed?: string;
}

/** How the model that made a series spreads its counts, if it says: the packets are then those of `generate`. */
async function ownArrivals({ info, reading, scaled }: SeriesInput): Promise<ArrivalSpec | undefined> {
  if (info.model?.type !== 'twin' || info.interval === undefined) return undefined;
  // The counts have been through any profile already.
  const { digests, profile, repeat, ...model } = info.model;
  if (missingOptions(info.model).some((name) => name !== 'profile')) {
    const problem = "only its twin's measured data can make packets of these counts, and the file does not hold that";
    throw reading.error(`${problem}: use the twin's model file, or generate it with \`kind\` packets`);
  }
  try {
    const { arrivals } = (await import('../../src/models/resolve.js')).resolveModel(model).shape;
    if (arrivals?.interval !== info.interval) return undefined;
    // Values that were read as amounts have had the model's factor already.
    return scaled ? { ...arrivals, factor: undefined } : arrivals;
  } catch (error) {
    if (!(error instanceof SelfsimError)) throw error;
    const says = 'the model in its header is not known to this release, so its counts are spread evenly';
    reading.report({ code: 'model-unknown', says });
    return undefined;
  }
}

/** Refuses a series whose packets would mean nothing. With `sizes`, a bare list of small whole numbers counts packets. */
async function checkCountable(series: SeriesInput, request: PacketsRequest): Promise<void> {
  const { info, unit, clock, column, blocks, reading } = series;
  if ((request.interval ?? info.interval) === undefined) {
    // It is refused either way, and the rest of the rows may show why.
    if (clock) for await (const block of blocks) void block;
    return;
  }
  if (unit) {
    const problem = `its values are in ${unitText(unit)}, which is no amount of traffic`;
    throw reading.error(`${problem}; \`count\` packets takes them for packets all the same`);
  }
  if (clock || !request.sizes || (column && column !== 'value')) reading.need('amounts');
}

/** A list of flows does not say how fast each one sends. */
function refuseFlows({ info, reading }: Input): void {
  if (!info.areFlows) return;
  const remedy =
    'use their model, or "selfsim generate flows --kind packets"; `input` times takes each flow for one packet';
  throw reading.error(`it lists flows, and does not say when their packets are sent: ${remedy}`);
}

/** The input as packets if `request` or `target` calls for that, and otherwise as it is. `seed` is set if one was used. */
export async function converted(
  given: Input,
  request: PacketsRequest,
  target?: TargetFormat,
): Promise<Input & { seed?: string }> {
  refuseFlows(given);
  const wantsPackets = request.kind === 'packets' || target?.kinds.includes(given.info.kind) === false;
  const spreads = given.kind === 'series' && (wantsPackets || request.interval !== undefined);
  const series = spreads ? asAmounts(given, given.reading) : undefined;
  const input = series ?? given;
  const { info: own, reading } = input;
  if (series) await checkCountable(series, request);
  if (own.kind === 'runs' && wantsPackets && !own.slotsPerSecond)
    throw needsLink(reading, 'to make packets of its cells');
  const arrivals = series && (await ownArrivals(series));
  const { conversion, info } = planConversion(own, request, target, arrivals);
  if (info.kind === own.kind) return input;

  const seed = request.seed ?? own.seed ?? randomSeed();
  const convert = await createConverter(conversion, deriveKey(seed), () => import('../../src/models/twin/traffic.js'));
  async function* blocks(): AsyncGenerator<PacketsSlice> {
    const warningCounts = new WarningCounts();
    for await (const block of input.blocks as AsyncIterable<CompactRuns | SeriesSlice>) {
      if (block.kind === 'series' && reading.doubts.length > 0 && !arePlainCounts(block.value)) reading.need('amounts');
      for (const piece of fewPackets(block, conversion.arrivals && packetsPerValue(conversion.arrivals))) {
        // Only bins need to know where a block ends.
        const packets = convert(piece, NaN, warningCounts.add);
        if (packets.kind === 'packets' && packets.time.length > 0) yield packets;
      }
    }
    reading.notes.push(...about('', warningCounts.notes()));
  }
  const seeded = conversion.arrivals ? { seed } : {};
  return { ...input, ...seeded, kind: 'packets', info: { ...info, ...seeded }, blocks: blocks() };
}
