// Stage 1: a group of sources writes its run-length-encoded activity, sorted by start, as one list a slice.
import type { ByteSink } from '../bytes.js';
import type { Generated, GenerateInput, Span } from '../models/producer.js';
import { Purpose } from '../random/purpose.js';
import { EVENT_BYTES, kernel, type Resident } from './kernel.js';
import { appendFolds, cutsOf, type Fold } from './long-trains.js';
import type { Population } from './population.js';

const SOURCE_BYTES = 32;
/** A slice is sorted in windows of about this many events, which stay in the cache… */
const WINDOW_EVENTS = 16384;
/** …unless that would leave so few for each source that visiting the sources takes longer than the events. */
const EVENTS_PER_SOURCE = 4;
/** A short train is written whole, and so may reach past the limit. */
const OVERSHOOT_BYTES = 128;

/** The sources of one population that are in the group, and the address of the first. */
interface Part {
  index: number;
  population: Population;
  first: number;
  count: number;
  address: number;
}

function partsOf(populations: Population[], { from, to }: Span, states: number): Part[] {
  let next = 0;
  return populations.flatMap((population, index) => {
    const first = Math.max(from, next);
    const count = Math.min(to, (next += population.count)) - first;
    return count > 0 ? { index, population, first, count, address: states + (first - from) * SOURCE_BYTES } : [];
  });
}

function start({ key, laws }: Resident, { index, population, first, count, address }: Part): void {
  const { on, off } = laws[index];
  const { onShare, spacing } = population;
  if (on) kernel.call.startOnOff(address, first, count, key, Purpose.source, on, off, onShare, spacing);
  else kernel.call.startGaps(address, first, count, key, Purpose.source, off);
}

function payloadOf({ populationBits }: Resident, part: Part, source: number): number {
  return (part.first + (source - part.address) / SOURCE_BYTES) * 2 ** populationBits + part.index;
}

/** Folds what the source has to fold before the tick `base + end`, if it has any. */
function fold(resident: Resident, part: Part, source: number, base: number, end: number): Fold[] {
  const { on, spacing } = part.population;
  if (resident.parameters.kind === 'runs' || !on) return [];
  const count = kernel.call.foldTrain(source, ...[base, end, spacing].map(BigInt));
  return count > 0 ? [[kernel.call.foldTick.value, spacing, count, payloadOf(resident, part, source)]] : [];
}

/** Advances the part's sources from the one at `source`, and gives the source at which that had to stop. */
function emit(
  resident: Resident,
  part: Part,
  source: number,
  base: number,
  end: number,
  out: number,
  limit: number,
): number {
  const { shift, populationBits, laws, parameters } = resident;
  const { on, off } = laws[part.index];
  const last = part.address + part.count * SOURCE_BYTES;
  const window = [BigInt(base), BigInt(end), out, limit];
  if (parameters.kind === 'runs') return kernel.call.emitBursts(source, last, on, off, ...window);
  const packets = [shift, part.population.spacing, payloadOf(resident, part, source), 2 ** populationBits].map(BigInt);
  return on
    ? kernel.call.emitTrains(source, last, on, off, ...window, ...packets)
    : kernel.call.emitGaps(source, last, off, ...window, ...packets);
}

export function generateLists(
  resident: Resident,
  { sources, slices, state }: GenerateInput,
  out: ByteSink,
  nextState: ByteSink,
): Generated {
  const count = sources.to - sources.from;
  const states = state ? kernel.put(state) : kernel.allocate(count * SOURCE_BYTES);
  const parts = partsOf(resident.parameters.populations, sources, states);
  if (!state) for (const part of parts) start(resident, part);

  const rate = parts.reduce((sum, part) => sum + part.count * part.population.rate, 0);
  const windowBits = Math.max(0, Math.round(Math.log2(Math.max(WINDOW_EVENTS, EVENTS_PER_SOURCE * count) / rate)));
  // The events lie at the top of the memory, so that their room can grow in place, with the sort's spare room after it.
  const events = kernel.allocate(0);
  let room = WINDOW_EVENTS * EVENT_BYTES;

  function appendWindow(base: number, from: number, to: number, folds: Fold[]): void {
    let end = events;
    for (const part of parts) {
      const last = part.address + part.count * SOURCE_BYTES;
      for (let source = part.address; source < last;) {
        if (end >= events + room) room *= 2;
        kernel.top = events;
        kernel.allocate(2 * (room + OVERSHOOT_BYTES));
        source = emit(resident, part, source, base, to, end, events + room);
        end = kernel.call.eventsEnd.value;
        if (source < last) folds.push(...fold(resident, part, source, base, to));
      }
    }
    kernel.call.sortEvents(events, end, end, resident.shift, Math.ceil(Math.log2(to - from)));
    out.append(kernel.bytes(events, end - events));
  }

  let cuts: number[] = [];
  const ends = slices.map(({ from, to }) => {
    const folds: Fold[] = [];
    for (let tick = 0; tick < to - from; tick += 2 ** windowBits) {
      appendWindow(from, tick, Math.min(tick + 2 ** windowBits, to - from), folds);
    }
    if (resident.parameters.kind === 'packets') appendFolds(out, folds);
    cuts = cuts.concat(folds.flatMap((each) => cutsOf(each, { from, to })));
    return out.length;
  });
  nextState.append(kernel.bytes(states, count * SOURCE_BYTES));
  return { ends, cuts };
}
