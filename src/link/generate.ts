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

/** The sources of one population that are in the group, from the address of the first up to `last`. */
interface Part {
  index: number;
  population: Population;
  first: number;
  count: number;
  address: number;
  last: number;
}

function partsOf(populations: Population[], { from, to }: Span, states: number): Part[] {
  let next = 0;
  return populations.flatMap((population, index) => {
    const first = Math.max(from, next);
    const count = Math.min(to, (next += population.count)) - first;
    const address = states + (first - from) * SOURCE_BYTES;
    return count > 0 ? { index, population, first, count, address, last: address + count * SOURCE_BYTES } : [];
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

/** Advances a part's sources from the one at `source`, and gives the source at which that had to stop. */
type Emit = (source: number, base: bigint, end: bigint, out: number, limit: number) => number;

function emitterOf(resident: Resident, part: Part): Emit {
  const { emitBursts, emitTrains, emitGaps } = kernel.call;
  const { on, off } = resident.laws[part.index];
  const { last } = part;
  if (resident.parameters.kind === 'runs') {
    return (source, base, end, out, limit) => emitBursts(source, last, on, off, base, end, out, limit);
  }
  const [shift, spacing, step] = [resident.shift, part.population.spacing, 2 ** resident.populationBits].map(BigInt);
  const firstTag = BigInt(payloadOf(resident, part, part.address));
  return (source, base, end, out, limit) => {
    const tag = source === part.address ? firstTag : BigInt(payloadOf(resident, part, source));
    return on
      ? emitTrains(source, last, on, off, base, end, out, limit, shift, spacing, tag, step)
      : emitGaps(source, last, off, base, end, out, limit, shift, spacing, tag, step);
  };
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

  const emitters = parts.map((part) => emitterOf(resident, part));
  const rate = parts.reduce((sum, part) => sum + part.count * part.population.rate, 0);
  const window = 2 ** Math.max(0, Math.round(Math.log2(Math.max(WINDOW_EVENTS, EVENTS_PER_SOURCE * count) / rate)));
  // A shared buffer that is outgrown lingers until every thread has collected its garbage.
  out.reserve(Math.ceil(rate * (slices[slices.length - 1].to - slices[0].from)) * EVENT_BYTES);
  // The events lie at the top of the memory, so that their room can grow in place, with the sort's spare room after it.
  const events = kernel.allocate(0);
  let room = 0;

  function appendWindow(base: number, from: number, to: number, folds: Fold[]): void {
    const baseTick = BigInt(base);
    const endTick = BigInt(to);
    let end = events;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      for (let source = part.address; source < part.last;) {
        if (end >= events + room) {
          room = 2 * Math.max(room, WINDOW_EVENTS * EVENT_BYTES);
          kernel.top = events;
          kernel.allocate(2 * (room + OVERSHOOT_BYTES));
        }
        source = emitters[index](source, baseTick, endTick, end, events + room);
        end = kernel.call.eventsEnd();
        if (source < part.last) folds.push(...fold(resident, part, source, base, to));
      }
    }
    kernel.call.sortEvents(events, end, end, resident.shift, Math.ceil(Math.log2(to - from)));
    out.append(kernel.bytes(events, end - events));
  }

  let cuts: number[] = [];
  const ends = slices.map(({ from, to }) => {
    const folds: Fold[] = [];
    for (let tick = 0; tick < to - from; tick += window) {
      appendWindow(from, tick, Math.min(tick + window, to - from), folds);
    }
    if (resident.parameters.kind === 'packets') appendFolds(out, folds);
    cuts = cuts.concat(folds.flatMap((each) => cutsOf(each, { from, to })));
    return out.length;
  });
  nextState.append(kernel.bytes(states, count * SOURCE_BYTES));
  return { ends, cuts };
}
