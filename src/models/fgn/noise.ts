import { Kernel } from '../../base/kernel.js';
import { Purpose } from '../../base/random/purpose.js';

interface GaussianKernel {
  fillNormals(out: number, count: number, stride: number, key: number, purpose: number, index: number): void;
  layOut(scratch: number, rows: number, overlap: number): void;
  fillGains(gains: number, taps: number): void;
  takeCoarse(samples: number): void;
  makeGroup(
    out: number,
    key: number,
    purpose: number,
    group: number,
    gains: number,
    coarseGains: number,
    shift: number,
  ): void;
  layOutPaths(scratch: number, samples: number, period: number, amplitudes: number): void;
  makeFourPaths(out: number, key: number, purpose: number, first: number, shift: number): void;
}

/** The purposes of the random streams. Level j of a bank has the purpose `levels` + j, and a stream for each block. */
export const STREAMS = {
  levels: Purpose.gaussian,
  constant: Purpose.gaussian + 0x80,
  spectrum: Purpose.gaussian + 0x81,
  paths: Purpose.gaussian + 0x82,
};
export const MAX_NORMALS = 4096;

/** The Gaussian kernel, loaded with a trace's key. */
export class Noise {
  readonly kernel = new Kernel<GaussianKernel>('gaussian');
  readonly key: number;
  private readonly scratch: number;

  constructor(key: Uint32Array, capacity = MAX_NORMALS) {
    this.scratch = this.kernel.allocate(8 * capacity);
    this.key = this.kernel.put(key);
  }

  /** The first variates of a stream, up to `capacity`. The view is valid until the kernel is next used. */
  normals(purpose: number, index: number, count: number): Float64Array {
    this.kernel.call.fillNormals(this.scratch, count, 8, this.key, purpose, index);
    return this.kernel.doubles(this.scratch, count);
  }
}
