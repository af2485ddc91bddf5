import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { choice, extent, seconds } from '../base/options/fields.js';
import type { Extent } from '../base/options/quantity.js';
import { alternatives, figure } from '../base/text.js';
import type { ArrivalSpec } from './arrival-spec.js';
import { binIndex, binOfSlot, timeOfSample } from './bins.js';
import type { Conversion } from './conversion.js';
import type { TraceInfo } from './info.js';
import { type SizeMix, sizeMix } from './size-mix.js';
import type { Slice } from './slice.js';
import { TRACE_KINDS, type TraceKind } from './slice.js';

export const DEFAULT_SIZES: SizeMix = [[1000, 1]];

export const conversionSchema = v.strictObject({
  bin: v.optional(extent('count in bins of this many slots, or of this much time; a last partial bin is dropped')),
  count: v.optional(choice('what a bin counts (default: packets, or cells)', ['packets', 'bytes', 'bits'])),
  interval: v.optional(seconds('read a series as counts of packets in this much time, and give the packets')),
  sizes: v.optional(sizeMix(`the sizes of those packets (default: ${DEFAULT_SIZES[0][0]})`)),
  kind: v.optional(
    choice('the kind of trace to give (default: its own, or the one that the format holds)', TRACE_KINDS),
  ),
});

export type ConversionRequest = v.InferOutput<typeof conversionSchema>;

/** The format that the trace must fit. */
export interface TargetFormat {
  name: string;
  kinds: readonly TraceKind[];
}

function wantedKind(
  own: Slice['kind'],
  { bin, interval, kind }: ConversionRequest,
  target?: TargetFormat,
): Slice['kind'] {
  if (bin && kind && kind !== 'series') throw invalidOption(`\`bin\` gives a series, and \`kind\` asks for ${kind}`);
  const asked = bin ? 'series' : (kind ?? (interval === undefined ? undefined : 'packets'));
  if (!target || target.kinds.includes(asked ?? own)) return asked ?? own;
  const [fallback] = target.kinds;
  if (fallback === 'flows')
    throw invalidOption(`${target.name} holds only flows, which come from a capture, its twin or the model flows`);
  if (!asked) return fallback;
  const cause = bin ? '`bin` gives a series' : `\`kind\` asks for ${asked}`;
  throw invalidOption(`${target.name} holds only ${alternatives(target.kinds)}, and ${cause}`);
}

function arrivalsFor(info: TraceInfo, request: ConversionRequest, own?: ArrivalSpec): ArrivalSpec {
  const interval = request.interval ?? own?.interval ?? info.interval;
  if (interval === undefined) {
    throw invalidOption('a series becomes packets only with `interval`, the time that each of its counts stands for');
  }
  const sizes = request.sizes ?? own?.sizes ?? DEFAULT_SIZES;
  const twin = own?.twin && { ...own.twin, seed: info.seed };
  return { dispersion: [], count: info.count, ...own, interval, sizes, twin };
}

function slotWidth({ amount, isTime }: Extent, slotsPerSecond?: number): number {
  if (isTime && !slotsPerSecond) throw invalidOption('these runs have no link rate, so `bin` must be in slots');
  const width = isTime ? amount * (slotsPerSecond as number) : amount;
  if (!(width >= 1)) throw invalidOption(`\`bin\` must be one slot or more, not ${figure(width)} slots`);
  return width;
}

function asPackets(info: TraceInfo, seconds: (position: number) => number): TraceInfo {
  const { slotsPerSecond, cell, interval, count, headings, startsAt, start, end, ...rest } = info;
  return { ...rest, kind: 'packets', start: seconds(start), end: end === undefined ? undefined : seconds(end) };
}

/**
 * The steps from a trace to what is asked of it, and the trace that they make. `arrivals` is a model's own. The packets
 * of a series cover `exact`, which may begin or end inside a sample.
 */
export function planConversion(
  info: TraceInfo,
  request: ConversionRequest,
  target?: TargetFormat,
  arrivals?: ArrivalSpec,
  exact?: { from: number; to: number },
): { conversion: Conversion; info: TraceInfo } {
  const kind = wantedKind(info.kind, request, target);
  // Wider or narrower bins of a volume keep its unit.
  const { bin, count = bin && (info.count ?? arrivals?.count) } = request;
  const spreads = info.kind === 'series' && (kind === 'packets' || bin !== undefined);
  if (count && !bin) throw invalidOption('`count` says what a bin counts, so it needs `bin`');
  if (info.kind !== 'series' && request.interval !== undefined) {
    throw invalidOption(
      `\`interval\` turns a series into packets, and this trace is ${info.kind}: use \`bin\` for counts`,
    );
  }
  if (request.sizes && !spreads) throw invalidOption('`sizes` is for a series that becomes packets through `interval`');
  if (kind !== info.kind && kind === 'runs') throw invalidOption(`\`kind\` cannot be runs for a trace of ${info.kind}`);
  if (kind !== info.kind && kind === 'series' && !bin)
    throw invalidOption(`${info.kind} become a series only with \`bin\``);

  if (kind === 'packets' && arrivals?.heading === 'value')
    throw invalidOption('the series that was fitted does not say what its values count: give `count` to "selfsim fit"');

  const conversion: Conversion = {};
  const { startsAt } = info;
  if (spreads) {
    const spec = (conversion.arrivals = arrivalsFor(info, request, arrivals));
    if (exact) info = { ...info, start: exact.from, end: info.end === undefined ? undefined : exact.to };
    info = { ...asPackets(info, (index) => timeOfSample(index, spec.interval)), ...spec.twin?.columns };
  } else if (info.kind === 'runs' && kind === 'packets') {
    const { slotsPerSecond, cell } = info;
    if (!slotsPerSecond || !cell) throw invalidOption('these runs have no link rate, so they cannot become packets');
    conversion.cells = { slotsPerSecond, cell };
    info = asPackets(info, (slot) => slot / slotsPerSecond);
  }
  if (!bin) return { conversion, info };

  const { slotsPerSecond, cell, epoch, marks, headings, sizeless, link, start: origin, end, ...rest } = info;
  const inSlots = info.kind === 'runs';
  const width = inSlots ? slotWidth(bin, slotsPerSecond) : bin.amount;
  const volume = count === 'packets' ? undefined : count;
  conversion.bins = { origin, width, bytes: volume !== undefined, bits: volume === 'bits', cell };
  const interval = inSlots && !bin.isTime ? slotsPerSecond && width / slotsPerSecond : bin.amount;
  const binOf = inSlots ? binOfSlot : binIndex;
  const bins = end === undefined ? undefined : binOf(end, origin, width);
  if (bins === 0) {
    const [wide, long] = [width, Number(end) - origin].map((length) => `${figure(length)} ${inSlots ? 'slots' : 's'}`);
    throw invalidOption(`\`bin\` is ${wide}, and the whole trace only ${long}`);
  }
  const known = { ...(volume && { count: volume }), ...(startsAt && { startsAt: startsAt + origin }) };
  return { conversion, info: { ...rest, kind, start: 0, end: bins, interval, ...known } };
}
