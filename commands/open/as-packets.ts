// Runs or counts that were read from a file, as packets.
import { SelfsimError } from '../../src/base/errors.js';
import { unitText } from '../../src/formats/columns/units.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import { missingOptions } from '../../src/models/digests.js';
import { deriveKey, randomSeed } from '../../src/base/random/key.js';
import { type ArrivalSpec, packetsPerValue } from '../../src/trace/arrival-spec.js';
import { type ConversionRequest, type TargetFormat, planConversion } from '../../src/trace/conversion-plan.js';
import { createConverter } from '../../src/trace/conversion.js';
import type { TraceInfo } from '../../src/trace/info.js';
import { type Block, type CompactRuns, rowsOf, type SeriesSlice } from '../../src/trace/slice.js';
import { asAmounts } from '../../src/io/input/amounts.js';
import { needsLink } from '../../src/io/input/bin-runs.js';
import type { Input } from '../../src/io/input/open.js';
import { fewPackets } from '../../src/trace/pieces.js';

export interface PacketsRequest extends Pick<ConversionRequest, 'interval' | 'sizes' | 'kind'> {
  seed?: string;
}

/** How the model that made a series spreads its counts, if it says: the packets are then those of `generate`. */
async function ownArrivals({ info, reading, scaled }: Input): Promise<ArrivalSpec | undefined> {
  if (info.kind !== 'series' || info.model?.type !== 'twin' || info.interval === undefined) return undefined;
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
    reading.warn('the model in its header is not known to this release, so its counts are spread evenly');
    return undefined;
  }
}

/** Refuses a series whose packets would mean nothing. The note that says why becomes the error. */
async function checkCountable(input: Input, request: PacketsRequest): Promise<void> {
  const { info, unit, counterNote, clock, reading } = input;
  const lacksInterval = (request.interval ?? info.interval) === undefined;
  if (counterNote) throw reading.error(counterNote);
  const clockNote = lacksInterval && (await clock?.finalNote?.());
  if (clockNote) {
    const otherwise = clockNote.includes('`interval`') ? '' : '; `interval` takes them as even all the same';
    throw reading.error(clockNote + otherwise);
  }
  if (unit && !lacksInterval) {
    const problem = `its values are in ${unitText(unit)}, which is no amount of traffic`;
    throw reading.error(`${problem}; \`count\` packets takes them for packets all the same`);
  }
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
  const spreads = given.info.kind === 'series' && (wantsPackets || request.interval !== undefined);
  const input = spreads ? asAmounts(given, given.reading) : given;
  const { info: own, reading } = input;
  if (spreads) await checkCountable(input, request);
  if (own.kind === 'runs' && wantsPackets && !own.slotsPerSecond)
    throw needsLink(input, 'to make packets of its cells');
  const arrivals = wantsPackets || request.interval ? await ownArrivals(input) : undefined;
  const { conversion, info } = planConversion(own, request, target, arrivals);
  if (info.kind === own.kind) return input;

  const seed = request.seed ?? own.seed ?? randomSeed();
  const convert = await createConverter(conversion, deriveKey(seed));
  async function* blocks(): AsyncGenerator<Block> {
    const warningCounts = new WarningCounts();
    for await (const block of input.blocks as AsyncIterable<CompactRuns | SeriesSlice>) {
      for (const piece of fewPackets(block, conversion.arrivals && packetsPerValue(conversion.arrivals))) {
        // Only bins need to know where a block ends.
        const packets = convert(piece, NaN, warningCounts.add);
        if (rowsOf(packets) > 0) yield packets;
      }
    }
    reading.report(...warningCounts.warnings().map((says) => ({ code: 'note', says, about: '' })));
  }
  const seeded: Partial<TraceInfo> = conversion.arrivals ? { seed } : {};
  return { ...input, ...seeded, info: { ...info, ...seeded }, blocks: blocks() };
}
