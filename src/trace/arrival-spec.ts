import type { TraceInfo } from './info.js';
import { meanSize, type SizeMix } from './size-mix.js';

/** Cells are numbered in 31 bits. */
export const MAX_HALVINGS = 30;
export const MAX_CLUMPING = 0.99;
export const MAX_TILT = 0.95;

/** How an older twin divides the packets of a cell between its halves. docs/twins.md has the distribution. */
export interface Halving {
  /** How far they lean towards the busier of the cell's two neighbours. */
  tilt: number;
  /** A power of two: the first `clumping` is for cells of up to twice this many packets, less one. */
  from: number;
  /**
   * The correlation between the halves that two packets take, for each octave of the cell's count; the last holds for
   * all larger counts. 0 is independence, and packets that cannot overlap make it negative.
   */
  clumping: number[];
}

/** How the counts of a series become packets. */
export interface ArrivalSpec {
  /** The seconds that a count stands for. */
  interval: number;
  sizes: SizeMix;
  /** The burstiness inside a bin, for each halving of it. After the last, packets fall uniformly. */
  dispersion: Halving[];
  /** Set if the values are volumes. Each volume is cut into packets of `sizes`. */
  count?: TraceInfo['count'];
  /** What a value of 1 stands for, in packets or in the unit of `count`, if it is not 1: a twin of Mbit/s has one. */
  factor?: number;
  /** The heading of such values, or of bits. */
  heading?: string;
  words?: TraceInfo['words'];
  /** Set if a twin's counts alone do not say where its packets lie. The packets are then made from the twin itself. */
  twin?: {
    options: Record<string, unknown>;
    /** The seed that made the counts, if they were read from a file. */
    seed?: string;
    /** Of a twin with flows: which of their marks its packets are to have. */
    flowMarks?: readonly string[];
    /** Of such a twin too: its hosts, and the bins of a stretch, within which each flow begins and ends. */
    hosts?: number;
    stretch?: number;
    /** What its packets have beside times and sizes. */
    columns: Pick<TraceInfo, 'marks' | 'headings' | 'sizeless'>;
  };
}

/** The packets, or for a volume the bytes, that a value of 1 stands for. */
export function amountPerValue({ count, factor = 1 }: ArrivalSpec): number {
  return count === 'bits' ? factor / 8 : factor;
}

/** The mean number of packets that a value of 1 becomes. */
export function packetsPerValue(spec: ArrivalSpec): number {
  return amountPerValue(spec) / (spec.count ? meanSize(spec.sizes) : 1);
}

/** What the series itself can say of its unit. */
export function unitOfValues({
  count,
  factor,
  heading,
  words,
}: ArrivalSpec): Pick<TraceInfo, 'count' | 'headings' | 'words'> {
  return {
    ...(count && !factor && { count }),
    ...(heading && { headings: { value: heading } }),
    ...(words && { words }),
  };
}
