// Many short, independent paths of a Gaussian process, by circulant embedding (Davies and Harte). The stream would
// spend milliseconds on each path to start its 15 levels. Here all paths share the eigenvalues, and four share an FFT.
import { RealTransform, withFftKernel } from '../../base/numeric/fft.js';
import { createTransfer } from '../marginal/transfer.js';
import type { Plan } from '../model.js';
import { cosineTransform } from './bank.js';
import { type Fidelity, ROUNDING } from './fidelity.js';
import type { GaussianPlan } from './gaussian-plan.js';
import { Noise, STREAMS } from './noise.js';
import { accumulate, type PostProcessing } from './post-processing.js';
import { correlationOf, tabulated } from './target.js';

// The two limits decide which paths a seed gives, so changing them changes the stream version.
/** Beyond this length, starting the stream costs little beside the path itself. */
export const MAX_SHORT_SAMPLES = 2 ** 16;
/** The period is doubled up to this, in search of an embedding that has no negative eigenvalues. */
const MAX_PERIOD = 2 ** 18;
/** The kernel makes this many paths at once. */
export const PATHS_AT_ONCE = 4;
const SCRATCH_BYTES_PER_POINT = 80;

/** Plain data, which can be sent to another thread. */
export interface ShortPaths extends Omit<PostProcessing, 'sd'> {
  samples: number;
  period: number;
  /** The standard deviation of the noise at each frequency from 0 to `period`/2. */
  amplitudes: Float64Array;
}

/**
 * Returns undefined unless the plan's own process can be embedded exactly: not for another model, for long paths, for
 * Paxson's periodic approximation, or for a spectrum that had to be clipped.
 */
export function planShortPaths(plan: Plan, samples: number): ShortPaths | undefined {
  if (plan.producer !== 'fgn' || samples > MAX_SHORT_SAMPLES) return undefined;
  const { method, target, distortion, sd, ...postProcessing } = (plan as GaussianPlan).gaussian;
  const { clipped = 0 }: Partial<Fidelity> = plan.details?.correlation ?? {};
  if (method === 'paxson' || clipped > ROUNDING) return undefined;
  for (let period = 4; period <= MAX_PERIOD; period *= 2) {
    if (period < 2 * samples) continue;
    const correlations = tabulated(correlationOf(target, distortion), period / 2);
    const eigenvalues = withFftKernel((kernel) => cosineTransform(correlations, new RealTransform(period, kernel)));
    const negativeShare = eigenvalues.reduce((sum, eigenvalue) => sum + Math.max(0, -eigenvalue), 0) / (period / 2);
    if (negativeShare > ROUNDING) continue;
    const amplitudes = eigenvalues.map((eigenvalue) => sd * Math.sqrt(Math.max(0, eigenvalue) / period));
    return { ...postProcessing, samples, period, amplitudes };
  }
  return undefined;
}

/**
 * Returns a function that makes `count` paths from number `first` on, which is a multiple of `PATHS_AT_ONCE`. They lie
 * one after another in the kernel's memory, and are valid until the next call.
 */
export function createPathMaker(
  paths: ShortPaths,
  masterKey: Uint32Array,
): (first: number, count: number) => Float64Array {
  const { samples, period, amplitudes, mean, mapping, cumulative } = paths;
  const { kernel, key } = new Noise(masterKey);
  kernel.call.layOutPaths(kernel.allocate(SCRATCH_BYTES_PER_POINT * period), samples, period, kernel.put(amplitudes));
  const transfer = mapping && createTransfer(mapping);
  const bottom = kernel.top;
  return (first, count) => {
    kernel.top = bottom;
    const out = kernel.allocate(8 * samples * (count + PATHS_AT_ONCE));
    for (let row = 0; row < count; row += PATHS_AT_ONCE) {
      kernel.call.makeFourPaths(out + 8 * samples * row, key, STREAMS.paths, first + row, mean);
    }
    const values = kernel.doubles(out, count * samples);
    transfer?.(values, 0);
    if (cumulative)
      for (let at = 0; at < values.length; at += samples) accumulate(values.subarray(at, at + samples), 0);
    return values;
  };
}
