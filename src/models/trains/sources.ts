// Kramer, Appendix B. A tick is the time of one byte on the link.
import { type Distribution, paretoWithMean, paretoMean } from '../link/distribution.js';
import type { Population } from '../link/population.js';
import { type SizeMix, totalShare } from '../../trace/size-mix.js';
import type { TrainOptions } from './options.js';

/** A source for each size, and the rest in proportion to the sizes' shares, so that all send about as often. */
function sourcesBySize(sizes: SizeMix, sources: number): number[] {
  const total = totalShare(sizes);
  let share = 0;
  let given = 0;
  return sizes.map(([, own]) => {
    const before = given;
    given = Math.round(((share += own) / total) * (sources - sizes.length));
    return 1 + given - before;
  });
}

export function trainSources(options: TrainOptions, gap: number, stretch: number): Population[] {
  const { onShape, offShape, load, sources, sizes, maxBurst = Infinity } = options;
  const on: Distribution = { shape: onShape, scale: 1, limit: maxBurst + 1, offset: 0 };
  // B-8 and B-9 take the mean of the continuous distribution, 3.5 packets. That of the floored one is ζ(1.4) = 3.106.
  const meanTrain = paretoMean(on);
  const allTicks = sizes.reduce((sum, [size, share]) => sum + share * (size + gap), 0);
  return sourcesBySize(sizes, sources).map((count, index) => {
    const [size, share] = sizes[index];
    const work = size + gap;
    const onShare = (load * share * work) / allTicks / count;
    const meanOff = stretch * meanTrain * work * (1 / onShare - 1); // B-6
    const rate = meanTrain / (meanTrain * work + meanOff);
    return { count, on, off: paretoWithMean(offShape, meanOff), onShare, spacing: work, work, size, rate };
  });
}
