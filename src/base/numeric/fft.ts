import { invalidInput } from '../errors.js';
import { Kernel } from '../kernel.js';
import { figure } from '../text.js';

export interface FftKernel {
  rootBytes(order: number): number;
  fillRoots(roots: number, order: number): void;
  forward(data: number, scratch: number, half: number, roots: number): void;
  backward(data: number, scratch: number, half: number, roots: number): void;
  bluestein(
    data: number,
    filter: number,
    scratch: number,
    length: number,
    padded: number,
    roots: number,
    chirpRoots: number,
  ): void;
}

const COMPLEX_BYTES = 16;
/** The lengths that fit in a kernel's 4 GiB: for a `fastLength`, and for any other. */
const MAX_FAST_LENGTH = 2.5e8;
const MAX_LENGTH = 5.5e7;
const MAX_KEPT_BYTES = 2 ** 24;

/** The smallest even length of at least `minimum` that has no prime factor above 5. */
export function fastLength(minimum: number): number {
  let best = Infinity;
  for (let fives = 2; fives < best; fives *= 5) {
    for (let threes = fives; threes < best; threes *= 3) {
      let length = threes;
      while (length < minimum) length *= 2;
      best = Math.min(best, length);
    }
  }
  return best;
}

function rootsOfOrder(kernel: Kernel<FftKernel>, order: number): number {
  const roots = kernel.allocate(kernel.call.rootBytes(order));
  kernel.call.fillRoots(roots, order);
  return roots;
}

let spare: Kernel<FftKernel> | undefined;

/**
 * Calls `use` with a kernel whose free memory is all zeros. For a short transform, new memory costs more than the
 * arithmetic, so a kernel that has stayed small is reused by the next call. The result must not be a view of its
 * memory.
 */
export function withFftKernel<Result>(use: (kernel: Kernel<FftKernel>) => Result): Result {
  const kernel = spare ?? new Kernel<FftKernel>('fft');
  spare = undefined;
  const bottom = kernel.top;
  const result = use(kernel);
  if (kernel.top <= MAX_KEPT_BYTES) {
    kernel.bytes(bottom, kernel.top - bottom).fill(0);
    kernel.top = bottom;
    spare = kernel;
  }
  return result;
}

/** In-place DFTs of one `fastLength`. By default it has a kernel of its own, since a kernel's memory never shrinks. */
export class RealTransform {
  /** `length` real values, or the real and imaginary parts, in turn, of terms 0 to `length`/2 of their DFT. */
  readonly data: Float64Array;
  private readonly layout: Parameters<FftKernel['forward']>;

  constructor(
    readonly length: number,
    private readonly kernel = new Kernel<FftKernel>('fft'),
  ) {
    const roots = rootsOfOrder(kernel, length);
    const data = kernel.allocate(8 * (length + 2));
    this.layout = [data, kernel.allocate(8 * length), length / 2, roots];
    this.data = kernel.doubles(data, length + 2);
  }

  forward(): void {
    this.kernel.call.forward(...this.layout);
  }

  /** The inverse of `forward`, times `length`. */
  backward(): void {
    this.kernel.call.backward(...this.layout);
  }
}

function atFastLength(values: ArrayLike<number>, kernel: Kernel<FftKernel>): Float64Array {
  const transform = new RealTransform(values.length, kernel);
  transform.data.set(values);
  transform.forward();
  return transform.data;
}

function atAnyLength(values: ArrayLike<number>, kernel: Kernel<FftKernel>): Float64Array {
  const { length } = values;
  const padded = fastLength(1.5 * length);
  const [roots, chirpRoots] = [rootsOfOrder(kernel, 2 * padded), rootsOfOrder(kernel, 2 * length)];
  const [data, filter, scratch] = [0, 1, 2].map(() => kernel.allocate(COMPLEX_BYTES * padded));
  kernel.doubles(data, length).set(values);
  kernel.call.bluestein(data, filter, scratch, length, padded, roots, chirpRoots);
  return kernel.doubles(data, length + 2);
}

/** Σ x[t]·exp(−2πi·jt/n) for j from 0 to n/2, for any n ≥ 1. It is quickest at a `fastLength`. */
export function realFft(values: ArrayLike<number>): { re: Float64Array; im: Float64Array } {
  const { length } = values;
  const isFast = fastLength(length) === length;
  if (length > (isFast ? MAX_FAST_LENGTH : MAX_LENGTH)) {
    throw invalidInput(
      `${figure(length)} values are too many for a Fourier transform: use ${figure(MAX_LENGTH)} or fewer`,
    );
  }
  const re = new Float64Array(Math.floor(length / 2) + 1);
  const im = new Float64Array(re.length);
  withFftKernel((kernel) => {
    const terms = (isFast ? atFastLength : atAnyLength)(values, kernel);
    for (let j = 0; j < re.length; j++) {
      re[j] = terms[2 * j];
      im[j] = terms[2 * j + 1];
    }
  });
  return { re, im };
}
