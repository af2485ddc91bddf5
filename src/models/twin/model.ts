import type { ArrivalSpec } from '../../trace/arrival-spec.js';
import type { Model } from '../model.js';
import { countHosts, stretchBins } from './flow-kinds.js';
import { type Twin, upgraded, checkTwin, placesPackets, secondsSince1970, twinSchema } from './options.js';

function describeArrivals(options: Twin, interval: number): ArrivalSpec {
  const {
    flows,
    calibrate,
    unit = 'packets',
    sizes,
    dispersion = [],
    values,
    scale = 1,
    marks,
    headings,
    sizeless,
    words,
  } = options;
  const columns = marks && {
    marks: marks.columns.map(({ name, labels }) => ({ name, type: labels ? ('text' as const) : ('number' as const) })),
    ...(headings && { headings }),
    ...(sizeless && { sizeless }),
  };
  // Each user has bursts of its own, which the sum of their counts does not show.
  const needsTwin = placesPackets(options) || (scale !== 1 && dispersion.length > 0);
  return {
    interval,
    sizes,
    dispersion,
    ...(unit !== 'packets' && { count: unit }),
    ...(unit === 'bits' && { heading: unit }),
    ...values,
    ...(words && { words }),
    ...(needsTwin && {
      twin: {
        options: { ...options, flows: calibrate ? undefined : flows },
        columns: columns ?? {},
        ...(flows && { hosts: countHosts(flows, scale), stretch: stretchBins(flows) }),
      },
    }),
  };
}

export const twin: Model<typeof twinSchema> = {
  about: 'Traffic like a measured trace, from the model file that fit writes',
  examples: [
    'selfsim fit capture.pcap -o twin.json',
    'selfsim generate twin.json --duration 1h -o counts.csv',
    'selfsim generate twin.json --duration 1h --kind packets -o packets.csv',
    'selfsim generate twin.json --duration 10min --scale 2 -o doubled.pcap',
  ],
  schema: twinSchema,
  shape(options) {
    checkTwin(options);
    const { interval, firstDate } = options;
    if (interval === undefined) return { kind: 'series' };
    return {
      kind: 'series',
      ticksPerSecond: 1 / interval,
      startsAt: secondsSince1970(firstDate),
      arrivals: describeArrivals(upgraded(options), interval),
    };
  },
  plan: async (options, context) => (await import('./plan.js')).planTwin(options, context),
};
