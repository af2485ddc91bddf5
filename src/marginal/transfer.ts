// Transfer of correlation (Geist and Westall, §1.2): a series keeps its ranks, and takes another marginal.
import { Kernel } from '../kernel.js';
import { Purpose } from '../random/purpose.js';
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
    least: number,
    most: number,
    key: number,
    purpose: number,
  ): void;
}

/** So many values stay in the first-level cache between the passes. */
const CHUNK = 2048;
/** Enough cells that a search seldom goes past its first segment. */
const GUIDE = { cellsPerSegment: 16, least: 2 ** 12, most: 2 ** 20 };
const SPREADING = Purpose.gaussian + 0xff;

/** Changes `values` in place. The first is at position `start` of the trace. */
type Transfer = (values: Float64Array, start: number) => void;

/**
 * Maps standard normal values, or with `counts` Poisson ones. A count is first spread at random over its share of the
 * normal law, which makes the marginal exact however few different counts there are.
 */
export function createTransfer(mapping: Mapping, counts?: PoissonCells & { key: Uint32Array }): Transfer {
  const { curve, offset, scale, segments } = mapping;
  const kernel = new Kernel<MarginalKernel>('marginal');
  const { call } = kernel;
  const room = kernel.allocate(8 * CHUNK);
  const steps: ((count: number, start: number) => void)[] = [];
  if (counts) {
    const { least } = counts;
    const [edges, key, most] = [kernel.put(counts.edges), kernel.put(counts.key), least + counts.edges.length - 2];
    steps.push((count, start) => call.spreadCounts(room, count, start, edges, least, most, key, SPREADING));
  }
  if (curve) {
    const table = kernel.put(curve);
    steps.push((count) => call.followCurve(room, count, table, offset, scale));
  } else {
    steps.push((count) => {
      for (let index = 0; index < count; index++) chunk[index] = offset + scale * chunk[index];
    });
  }
  if (segments) {
    const cells = Math.min(GUIDE.most, Math.max(GUIDE.least, (GUIDE.cellsPerSegment * segments.length) / 4));
    const guide = kernel.allocate(4 * (cells + 1));
    call.fillGuide(guide, cells, kernel.put(segments));
    steps.push((count) => call.followSegments(room, count, guide, cells));
  }
  const chunk = kernel.doubles(room, CHUNK);
  return (values, start) => {
    for (let first = 0; first < values.length; first += CHUNK) {
      const part = values.subarray(first, first + CHUNK);
      chunk.set(part);
      for (const step of steps) step(part.length, start + first);
      part.set(chunk.subarray(0, part.length));
    }
  };
}
