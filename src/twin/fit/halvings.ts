// Measures the burstiness inside bins: the distribution that kernels/arrivals/cascade.ts draws from, fitted by moments.
// In a cell of n packets with slope g, the difference d between its halves has
//   E[d] = n·tilt·g   and   E[d²] − n = n·(n − 1)·(ρ + (1 − ρ)·(tilt·g)²),   where ρ is the clumping.
import { type Halving, MAX_CLUMPING, MAX_HALVINGS, MAX_TILT } from '../../trace/arrival-spec.js';
import { binIndex } from '../../trace/bins.js';

/** The sums that are kept for each level and each octave of n. */
const [CELLS, PACKETS, EXCESS, PAIRS, SLOPED_PAIRS, LEAN, SLOPED_PACKETS, SUMS] = [0, 1, 2, 3, 4, 5, 6, 7];
const OCTAVES = 32;
/** An octave with fewer cells shares the estimate of its neighbour. */
const MIN_CELLS = 16;
/** Halving stops when no more than this share of the packets have company in their cell. */
const CROWDED_SHARE = 0.05;
/** Packets of one timestamp never part, so it also stops this many levels below the mean gap. */
const LEVELS_BELOW_MEAN_GAP = 12;
/** A cell in a list is its index in the level, the place of its first packet, and its count. */
const [INDEX, FIRST, COUNT, CELL] = [0, 1, 2, 3];

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** How many of the `count` values from `first` on, which ascend, are below `limit`. It has no branch to mispredict. */
function countBelow(values: Int32Array, first: number, count: number, limit: number): number {
  let base = first;
  for (let left = count; left > 1;) {
    const half = left >> 1;
    base += half & ((values[base + half - 1] - limit) >> 31);
    left -= half;
  }
  return base - first + ((values[base] - limit) >>> 31);
}

function halvingOf(octaves: Float64Array[]): Halving {
  const total = (sum: number, among = octaves): number => among.reduce((all, sums) => all + sums[sum], 0);
  const tilt = clamp(total(LEAN) / total(SLOPED_PACKETS) || 0, -MAX_TILT, MAX_TILT);
  const isFull = octaves.map((sums) => sums[CELLS] >= MIN_CELLS);
  const [lowest, highest] = [Math.max(1, isFull.indexOf(true)), Math.max(1, isFull.lastIndexOf(true))];
  const clumping = [];
  for (let octave = lowest; octave <= highest; octave++) {
    const pooled = octaves.slice(
      octave === lowest ? 0 : isFull.lastIndexOf(true, octave),
      octave === highest ? OCTAVES : octave + 1,
    );
    const explained = tilt ** 2 * total(SLOPED_PAIRS, pooled);
    clumping.push(clamp((total(EXCESS, pooled) - explained) / (total(PAIRS, pooled) - explained), -1, MAX_CLUMPING));
  }
  return { tilt, from: 2 ** lowest, clumping };
}

export class HalvingMoments {
  private readonly sums = new Float64Array(MAX_HALVINGS * OCTAVES * SUMS);
  private bin = 0;
  /** The packets of the open bin, as the finest cells that hold them. */
  private places = new Int32Array(1024);
  private count = 0;
  private lists = [new Int32Array(), new Int32Array()];

  constructor(
    private readonly origin: number,
    private readonly width: number,
  ) {}

  /** Takes the next times, in order. A bin counts once a later one has begun. */
  add(time: Float64Array): void {
    const { origin, width } = this;
    const finest = 2 ** MAX_HALVINGS;
    for (let packet = 0; packet < time.length; packet++) {
      const bin = binIndex(time[packet], origin, width);
      if (bin < 0) continue;
      if (bin !== this.bin) this.close(bin);
      if (this.count === this.places.length) {
        const larger = new Int32Array(4 * this.count);
        larger.set(this.places);
        this.places = larger;
      }
      const place = ((time[packet] - origin) / width - bin) * finest;
      this.places[this.count++] = place < finest ? (place > 0 ? place : 0) : finest - 1;
    }
  }

  private close(nextBin: number): void {
    const { count } = this;
    [this.bin, this.count] = [nextBin, 0];
    if (count < 2) return;
    // A list has a blank cell at each end.
    if (this.lists[0].length < CELL * (count / 2 + 3))
      this.lists = [0, 1].map(() => new Int32Array(CELL * (count + 3)));
    const [whole] = this.lists;
    [whole[CELL + INDEX], whole[CELL + FIRST], whole[CELL + COUNT]] = [0, 0, count];
    for (let level = 0, end = 2 * CELL; level < MAX_HALVINGS && end > CELL; level++) {
      end = this.halve(level, this.lists[level & 1], end, this.lists[~level & 1]);
    }
  }

  /** Adds the splits of `cells` to the sums, lists the halves of two packets or more, and gives that list's end. */
  private halve(level: number, cells: Int32Array, end: number, halves: Int32Array): number {
    const { places, sums } = this;
    const last = (1 << level) - 1;
    cells[end + COUNT] = 0;
    let next = CELL;
    for (let cell = CELL; cell < end; cell += CELL) {
      const index = cells[cell + INDEX];
      const first = cells[cell + FIRST];
      const count = cells[cell + COUNT];
      const early = countBelow(places, first, count, (2 * index + 1) << (MAX_HALVINGS - 1 - level));
      const before =
        index === 0 ? count : cells[cell - CELL + COUNT] & ((index - 2 - cells[cell - CELL + INDEX]) >> 31);
      const after =
        index === last ? count : cells[cell + CELL + COUNT] & ((cells[cell + CELL + INDEX] - index - 2) >> 31);
      const slope = (before - after) / (before + after + count);
      const difference = 2 * early - count;
      const pairs = count * (count - 1);
      const at = (level * OCTAVES + 31 - Math.clz32(count)) * SUMS;
      sums[at + CELLS]++;
      sums[at + PACKETS] += count;
      sums[at + EXCESS] += difference * difference - count;
      sums[at + PAIRS] += pairs;
      sums[at + SLOPED_PAIRS] += pairs * slope * slope;
      sums[at + LEAN] += difference * slope;
      sums[at + SLOPED_PACKETS] += count * slope * slope;
      halves[next + INDEX] = 2 * index;
      halves[next + FIRST] = first;
      halves[next + COUNT] = early;
      next += CELL & ((1 - early) >> 31);
      halves[next + INDEX] = 2 * index + 1;
      halves[next + FIRST] = first + early;
      halves[next + COUNT] = count - early;
      next += CELL & ((1 - count + early) >> 31);
    }
    return next;
  }

  /** `packets` is the number in all the `bins`. */
  halvings(packets: number, bins: number): Halving[] {
    const deepest = Math.min(MAX_HALVINGS, Math.log2(packets / bins) + LEVELS_BELOW_MEAN_GAP);
    const halvings = [];
    for (let level = 0; level < deepest; level++) {
      const octaves = Array.from({ length: OCTAVES }, (_, octave) =>
        this.sums.subarray((level * OCTAVES + octave) * SUMS).subarray(0, SUMS),
      );
      const crowded = octaves.reduce((all, sums) => all + sums[PACKETS], 0);
      if (crowded <= CROWDED_SHARE * packets || octaves.every((sums) => sums[CELLS] < MIN_CELLS)) break;
      halvings.push(halvingOf(octaves));
    }
    return halvings;
  }
}
