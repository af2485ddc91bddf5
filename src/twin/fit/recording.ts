// What a fit keeps of packets as they stream past. A short trace is kept whole. Of a long one it keeps the packets of
// each class in narrow bins, and a few stretches from all along it.
import { invalidInput } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import { findWire, type Wire } from '../../queue/upstream-link.js';
import { MAX_HALVINGS } from '../../trace/arrival-spec.js';
import { binIndex } from '../../trace/bins.js';
import { findTick, gridSnapper, isCoarse } from '../../trace/clock.js';
import { cutPackets, joinPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { addToClassBins, type ClassBins, emptyBins, mapBins } from './class-bins.js';
import { findClasses, type SizeClass } from './sizes.js';

export const MAX_WHOLE_PACKETS = 2 ** 20;
/** Between half of this many stretches and all of them are kept. */
const STRETCHES = { most: 8, packets: 2 ** 15 };
/** The narrow bins begin with about this many packets, and are widened to keep their number within the limit. */
const NARROW = { packets: 16, most: 2 ** 18 };
const MAX_BINS = 2 ** 24;
const MIN_PACKETS = 32;
/** A grid with more ticks than this in a mean gap is as good as continuous time. */
const FINEST_GRID = 1024;

export interface Recording {
  name: string;
  /** The width of a bin in seconds, if the user gave one. */
  bin?: number;
  /** The whole trace, or its stretches joined end to end. Times count from 0, and lie on the grid if there is one. */
  sample: PacketsSlice;
  /** The sample's times before they were put on the grid. */
  measuredTimes: Float64Array;
  packets: number;
  /** In seconds, of the whole trace. */
  duration: number;
  /** The step of the grid on which the times lie, if they do. It is also the `tick` unless `bin` does not fit it. */
  grid?: number;
  tick?: number;
  wire?: Wire;
  classes: SizeClass[];
  /** Of a long trace: each class's packets and bytes in each bin. */
  narrow?: ClassBins & { interval: number };
}

/** Whether a bin can be halved: on a grid, both halves must be whole ticks. */
export function isDivisible(interval: number, tick?: number): boolean {
  return tick === undefined || Math.round(interval / tick) % 2 === 0;
}

function isWholeTicks(ticks: number): boolean {
  return Math.abs(Math.round(ticks) / ticks - 1) < 1e-6 && ticks <= 2 ** MAX_HALVINGS;
}

function tooManyBins(): Error {
  return invalidInput(
    `a fit of packets takes up to ${figure(MAX_BINS)} bins, and this trace has more: give a wider \`bin\``,
  );
}

class NarrowBins {
  bins: ClassBins;

  constructor(
    public interval: number,
    private readonly widest: number,
    private readonly classes: SizeClass[],
  ) {
    this.bins = emptyBins(classes.length, NARROW.most);
  }

  add(block: PacketsSlice): void {
    this.reach(block.time[block.time.length - 1]);
    addToClassBins(this.bins, block, this.classes, this.interval);
  }

  /** Makes room for the bin of `time`. */
  reach(time: number): void {
    while (binIndex(time, 0, this.interval) >= this.bins.counts[0].length) {
      const widens = this.interval < this.widest;
      if (!widens && this.bins.counts[0].length >= MAX_BINS) throw tooManyBins();
      this.bins = mapBins(this.bins, (own) => {
        const next = new Float64Array(widens ? own.length : 2 * own.length);
        own.forEach((count, bin) => (next[widens ? bin >> 1 : bin] += count));
        return next;
      });
      if (widens) this.interval *= 2;
    }
  }
}

class Stretches {
  /** Each has the time of the packet before it. */
  private kept: { previous: number; parts: PacketsSlice[] }[] = [];
  private stride = 1;
  private seen = 0;
  private previous = 0;

  add(block: PacketsSlice): void {
    for (let from = 0, to; from < block.time.length; from = to) {
      const [stretch, within] = [Math.floor(this.seen / STRETCHES.packets), this.seen % STRETCHES.packets];
      to = Math.min(block.time.length, from + STRETCHES.packets - within);
      if (within === 0 && stretch % this.stride === 0) {
        if (this.kept.length === STRETCHES.most) {
          this.kept = this.kept.filter((_, index) => index % 2 === 0);
          this.stride *= 2;
        }
        this.kept.push({ previous: this.previous, parts: [] });
      }
      if (stretch % this.stride === 0)
        this.kept[this.kept.length - 1].parts.push(cutPackets(block, from, to, 'copies'));
      this.seen += to - from;
      this.previous = block.time[to - 1];
    }
  }

  /** Each stretch follows the one before it by its own first gap. */
  joined(): PacketsSlice {
    let end = 0;
    const stretches = this.kept.map(({ previous, parts }) => {
      const stretch = joinPackets(parts);
      const time = stretch.time.map((each) => end + (each - previous));
      end = time[time.length - 1];
      return { ...stretch, time };
    });
    return joinPackets(stretches, 0);
  }
}

export class Recorder {
  private head: PacketsSlice[] = [];
  private packets = 0;
  private last = 0;
  private long?: { first: Recording; bins: NarrowBins; stretches: Stretches };
  private snap?: (time: Float64Array) => void;

  /** `bin` is in seconds. */
  constructor(
    private readonly name: string,
    private readonly bin?: number,
  ) {}

  /** Takes over the next packets, whose times count from 0. */
  add(block: PacketsSlice): void {
    this.packets += block.time.length;
    if (this.long) {
      this.snap?.(block.time);
      this.stream(block);
    } else if (this.head.push(block) && this.packets > MAX_WHOLE_PACKETS) this.beginStreaming();
  }

  /** `end` is the trace's length in seconds, if it states one. */
  finish(end = 0): Recording {
    if (!this.long) {
      const whole = this.ofHead();
      return { ...whole, duration: Math.max(end, whole.duration) };
    }
    const { first, bins, stretches } = this.long;
    const duration = Math.max(end, this.last);
    bins.reach(duration);
    const sample = stretches.joined();
    if (first.tick) gridSnapper(first.tick)(sample.time);
    const whole = mapBins(bins.bins, (own) => own.subarray(0, binIndex(duration, 0, bins.interval)));
    const narrow = { ...whole, interval: bins.interval };
    return { ...first, sample, measuredTimes: sample.time, packets: this.packets, duration, narrow };
  }

  private ofHead(): Recording {
    const { name, packets, bin } = this;
    const sample = joinPackets(this.head.splice(0), 0);
    if (packets < MIN_PACKETS)
      throw invalidInput(`${this.name}: a fit needs ${MIN_PACKETS} packets or more, and this has ${packets}`);
    if (sample.time[packets - 1] === sample.time[0])
      throw invalidInput(`${this.name}: every packet has the same time, so there is no rate to fit`);
    const clock = findTick(sample.time);
    const wire = findWire(sample, clock.tick);
    // A clock on which packets do not overlap is not coarse.
    const ticksInMeanGap = (sample.time[packets - 1] - sample.time[0]) / packets / Number(clock.tick);
    const grid = !wire && isCoarse(clock) && ticksInMeanGap < FINEST_GRID ? clock.tick : undefined;
    const tick = grid && (!bin || isWholeTicks(bin / grid)) ? grid : undefined;
    const measuredTimes = tick ? sample.time.slice() : sample.time;
    this.snap = tick ? gridSnapper(tick) : undefined;
    this.snap?.(sample.time);
    const [classes, duration] = [findClasses(sample.size), sample.time[packets - 1]];
    if (bin && duration / bin > MAX_BINS) throw tooManyBins();
    return { name, bin, sample, measuredTimes, packets, duration, wire, grid, tick, classes };
  }

  private beginStreaming(): void {
    const first = this.ofHead();
    const { sample, bin, tick, classes } = first;
    const wanted = (NARROW.packets * first.duration) / first.packets;
    let interval = bin ?? tick ?? 1;
    while (interval > wanted && isDivisible(interval, tick)) interval /= 2;
    this.long = {
      first,
      bins: new NarrowBins(interval, bin ?? Infinity, classes),
      stretches: new Stretches(),
    };
    this.stream(sample);
  }

  private stream(block: PacketsSlice): void {
    this.long?.bins.add(block);
    this.long?.stretches.add(block);
    this.last = block.time[block.time.length - 1];
  }
}
