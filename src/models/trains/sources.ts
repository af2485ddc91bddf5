import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { integer } from '../../base/options/fields.js';
import { sizeMix, type SizeMix, totalShare } from '../../trace/size-mix.js';
import { type Distribution, paretoWithMean, paretoMean } from '../link/distribution.js';
import { hurstField, loadField, shapeField, shapeFor, sourcesField } from '../link/fields.js';
import { MAX_POPULATIONS, type Population } from '../link/population.js';

const KRAMERS_SHAPES = { onShape: 1.4, offShape: 1.2 };

/** The options of the sources, apart from those of their link. */
export const trainsSchema = v.strictObject({
  hurst: v.optional(hurstField('the Hurst parameter H; sets both shapes to 3 − 2H')),
  onShape: v.optional(shapeField(`the Pareto shape of the trains (default: ${KRAMERS_SHAPES.onShape})`)),
  offShape: v.optional(shapeField(`the Pareto shape of the OFF periods (default: ${KRAMERS_SHAPES.offShape})`)),
  load: v.optional(loadField, 0.5),
  sources: v.optional(sourcesField, 128),
  sizes: v.optional(sizeMix('frame sizes in bytes: imix, one size, or size:share,… by packets'), 'imix'),
  maxBurst: v.optional(integer('the longest train, in packets; `load` still holds', { min: 1 })),
});

type Given = v.InferOutput<typeof trainsSchema>;
type TrainOptions = Omit<Given, 'hurst'> & typeof KRAMERS_SHAPES;

/** Checks the options, and returns both shapes in place of `hurst`. */
export function resolveTrains<Options extends Given>({
  hurst,
  ...options
}: Options): Omit<Options, 'hurst'> & TrainOptions {
  const { onShape, offShape, sizes, sources } = options;
  if (hurst !== undefined && (onShape ?? offShape) !== undefined) {
    throw invalidOption('`hurst` sets both `onShape` and `offShape`: give it or them');
  }
  if (sizes.length > MAX_POPULATIONS)
    throw invalidOption(`\`sizes\` takes up to ${MAX_POPULATIONS} sizes, not ${sizes.length}`);
  if (sources < sizes.length) {
    throw invalidOption(
      `a source sends one size, so \`sources\` must be at least the ${sizes.length} of \`sizes\`, not ${sources}`,
    );
  }
  const both = hurst && shapeFor(hurst);
  return {
    ...options,
    onShape: onShape ?? both ?? KRAMERS_SHAPES.onShape,
    offShape: offShape ?? both ?? KRAMERS_SHAPES.offShape,
  };
}

// Kramer, Appendix B. A tick is the time of one byte on the link.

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
