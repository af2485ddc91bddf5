// The populations that can share a link of packets. A tick is the time of one byte on it.
import { invalidOption } from '../../base/errors.js';
import { DRAWN_GAPS } from '../link/gaps.js';
import type { Population } from '../link/population.js';
import { parseOptions } from '../../base/options/parse.js';
import { meanSize, totalShare } from '../../trace/size-mix.js';
import { poissonSchema, resolvePoisson } from '../poisson/options.js';
import { renewalSchema, resolveRenewal } from '../renewal/options.js';
import { checkAccess, renewalSources } from '../renewal/sources.js';
import { resolveTrains, trainsSchema } from '../trains/options.js';
import { trainSources } from '../trains/sources.js';

/** One entry of `populations`, checked. */
export interface Member {
  options: object;
  /** The share of the link's time that it takes. */
  load: number;
  sources: number;
  /** The number of packet sizes. The kernel has a population for each. */
  sizes: number;
  populations(stretch: number): Population[];
}

interface FrameLink {
  link: number;
  gap: number;
}

function trains(given: unknown, { gap }: FrameLink): Member {
  const options = resolveTrains(parseOptions(trainsSchema, given));
  const { load, sources, sizes } = options;
  return { options, load, sources, sizes: sizes.length, populations: (stretch) => trainSources(options, gap, stretch) };
}

function renewal(given: unknown, { link, gap }: FrameLink): Member {
  const options = resolveRenewal(parseOptions(renewalSchema, given));
  const { sources, packetSize, meanGap } = options;
  checkAccess(options, link / 8);
  const work = packetSize + gap;
  const load = (sources * work) / ((meanGap * link) / 8);
  return {
    options,
    load,
    sources,
    sizes: 1,
    populations: (stretch) => renewalSources(options, link / 8, work, stretch),
  };
}

/** Poisson arrivals of mixed sizes are the sum of one Poisson source for each size. */
function poisson(given: unknown, { link, gap }: FrameLink): Member {
  const options = resolvePoisson(parseOptions(poissonSchema, given));
  const { sizes } = options;
  const meanWork = meanSize(sizes) + gap;
  const load = options.load ?? (Number(options.rate) * meanWork) / (link / 8);
  const populations = (stretch: number): Population[] =>
    sizes.map(([size, share]) => {
      const rate = (load / meanWork / stretch) * (share / totalShare(sizes));
      return { count: 1, size, gaps: DRAWN_GAPS.exponential(1 / rate), onShare: 0, rate, spacing: 0, work: size + gap };
    });
  return { options, load, sources: sizes.length, sizes: sizes.length, populations };
}

export function packetMember(type: string, options: unknown, link: FrameLink): Member {
  const read = { trains, renewal, poisson }[type];
  if (!read) throw invalidOption(`${type} sends cells, which cannot share a link with packets`);
  return read(options, link);
}
