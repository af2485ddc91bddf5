// Transfer of correlation (Geist and Westall, §1.2): a series keeps its ranks, and gets another marginal distribution.
import { Kernel } from '../../base/kernel.js';
import { Purpose } from '../../base/random/purpose.js';
import type { Mapping } from './mapping.js';
import type { PoissonCells } from './poisson.js';

interface MarginalKernel {
  followCurve(values: number, count: number, curve: number, offset: number, scale: number): void;
  fillGuide(guide: number, cells: number, segments: number): void;
  followSegments(values: number, count: number, guide: number, cells: number): void;
  spreadCounts(
    values: number,
    count: number,
    start: number,
    edges: number,
    minCount: number,
    maxCount: number,
    key: number,
    purpose: number,
  ): void;
}

/** This many values stay in the L1 cache between the passes. */
const CHUNK = 2048;
/** Enough cells that a search seldom goes past its first segment. */
const GUIDE = { cellsPerSegment: 16, min: 2 ** 12, max: 2 ** 20 };
const SPREADING = Purpose.gaussian + 0xff;

/** Changes `values` in place. The first is at position `start` of the trace. */
type Transfer = (values: Float64Array, start: number) => void;

/**
 * Returns a function that maps standard normal values, or Poisson counts if `counts` is given. A count first becomes a
 * random normal variate within its interval, which makes the marginal exact however few distinct counts there are.
 * `shift` is then added to that variate.
 */
export function createTransfer(
  mapping: Mapping,
  counts?: PoissonCells & { key: Uint32Array; shift?: number },
): Transfer {
  const { curve, offset, scale, segments } = mapping;
  const kernel = new Kernel<MarginalKernel>('marginal');
  const { call } = kernel;
  const scratch = kernel.allocate(8 * CHUNK);
  const steps: ((count: number, start: number) => void)[] = [];
  if (counts) {
    const { minCount, shift } = counts;
    const [edges, key, maxCount] = [
      kernel.put(counts.edges),
      kernel.put(counts.key),
      minCount + counts.edges.length - 2,
    ];
    steps.push((count, start) => call.spreadCounts(scratch, count, start, edges, minCount, maxCount, key, SPREADING));
    if (shift) {
      steps.push((count) => {
        for (let index = 0; index < count; index++) chunk[index] += shift;
      });
    }
  }
  if (curve) {
    const table = kernel.put(curve);
    steps.push((count) => call.followCurve(scratch, count, table, offset, scale));
  } else {
    steps.push((count) => {
      for (let index = 0; index < count; index++) chunk[index] = offset + scale * chunk[index];
    });
  }
  if (segments) {
    const cells = Math.min(GUIDE.max, Math.max(GUIDE.min, (GUIDE.cellsPerSegment * segments.length) / 4));
    const guide = kernel.allocate(4 * (cells + 1));
    call.fillGuide(guide, cells, kernel.put(segments));
    steps.push((count) => call.followSegments(scratch, count, guide, cells));
  }
  const chunk = kernel.doubles(scratch, CHUNK);
  return (values, start) => {
    for (let first = 0; first < values.length; first += CHUNK) {
      const part = values.subarray(first, first + CHUNK);
      chunk.set(part);
      for (const step of steps) step(part.length, start + first);
      part.set(chunk.subarray(0, part.length));
    }
  };
}
