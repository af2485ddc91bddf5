// A group of sources in the kernel's memory, which is advanced one window at a time.
import type { Span } from '../models/producer.js';
import { Purpose } from '../random/purpose.js';
import { kernel, type Resident } from './kernel.js';
import type { Fold } from './long-trains.js';
import type { Population } from './population.js';
import { WINDOW_EVENTS } from './window.js';

const SOURCE_BYTES = 32;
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
    const { eventBytes } = resident;
    return (source, base, end, out, limit) => emitBursts(eventBytes, source, last, on, off, base, end, out, limit);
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

export class Group {
  readonly count: number;
  /** The mean number of its events in a tick. */
  readonly rate: number;
  private readonly states: number;
  private readonly parts: Part[];
  private readonly emitters: Emit[];
  /** The events lie at the top of the memory, so that their room can grow in place, with the sort's spare room after it. */
  private readonly events: number;
  private room = 0;

  /** Without a `state`, the sources are started. */
  constructor(
    private readonly resident: Resident,
    sources: Span,
    state?: Uint8Array,
  ) {
    this.count = sources.to - sources.from;
    this.states = state ? kernel.put(state) : kernel.allocate(this.count * SOURCE_BYTES);
    this.parts = partsOf(resident.parameters.populations, sources, this.states);
    if (!state) for (const part of this.parts) start(resident, part);
    this.emitters = this.parts.map((part) => emitterOf(resident, part));
    this.rate = this.parts.reduce((sum, part) => sum + part.count * part.population.rate, 0);
    this.events = kernel.allocate(0);
  }

  state(): Uint8Array {
    return kernel.bytes(this.states, this.count * SOURCE_BYTES);
  }

  /**
   * Gives the events of the next window in order, good until the next call, and adds its folds to `folds`. Their ticks,
   * like `from` and `to`, count from `base`.
   */
  advance(base: number, from: number, to: number, folds: Fold[]): Uint8Array {
    const { resident, parts, emitters, events } = this;
    const baseTick = BigInt(base);
    const endTick = BigInt(to);
    let end = events;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      for (let source = part.address; source < part.last;) {
        if (end >= events + this.room) this.growRoom();
        source = emitters[index](source, baseTick, endTick, end, events + this.room);
        end = kernel.call.eventsEnd();
        if (source < part.last) folds.push(...fold(resident, part, source, base, to));
      }
    }
    kernel.call.sortEvents(resident.eventBytes, events, end, end, resident.shift, Math.ceil(Math.log2(to - from)));
    return kernel.bytes(events, end - events);
  }

  private growRoom(): void {
    this.room = 2 * Math.max(this.room, WINDOW_EVENTS * this.resident.eventBytes);
    kernel.top = this.events;
    kernel.allocate(2 * (this.room + OVERSHOOT_BYTES));
  }
}
