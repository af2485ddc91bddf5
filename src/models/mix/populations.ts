// The `populations` option: a list of model objects, as data, as JSON, or as "onoff hurst=0.6; onoff hurst=0.9".
import type * as v from 'valibot';
import { invalidOption, restated } from '../../base/errors.js';
import { field } from '../../base/options/fields.js';
import { parseJson } from '../../base/options/json-text.js';
import { parseOptions } from '../../base/options/parse.js';
import { meanSize, totalShare } from '../../trace/size-mix.js';
import { DRAWN_GAPS } from '../link/distribution.js';
import { MAX_POPULATIONS, type Population } from '../link/population.js';
import type { burstsSchema } from '../onoff/sources.js';
import { poissonSchema, resolvePoisson } from '../poisson/options.js';
import { renewalSchema, resolveRenewal, checkAccess, renewalSources } from '../renewal/sources.js';
import { trainsSchema, resolveTrains, trainSources } from '../trains/sources.js';

type Spec<Type, Schema extends v.GenericSchema> = { type: Type } & v.InferInput<Schema>;
type PopulationSpec =
  | Spec<'onoff', typeof burstsSchema>
  | Spec<'trains', typeof trainsSchema>
  | Spec<'renewal', typeof renewalSchema>
  | Spec<'poisson', typeof poissonSchema>;

const TYPES: unknown[] = ['onoff', 'trains', 'renewal', 'poisson'];

export type GivenPopulation = { type: string } & Record<string, unknown>;

function fromWords(text: string): Record<string, unknown> {
  const [type, ...settings] = text.trim().split(/\s+/);
  const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const pairs = settings.map((setting) => setting.split(/=(.*)/)).map(([name, value = '']) => [camelCase(name), value]);
  return { ...Object.fromEntries(pairs), type };
}

function fromText(text: string): unknown {
  if (!text.trimStart().startsWith('[')) return text.replace(/;\s*$/, '').split(';').map(fromWords);
  return parseJson(text, (problem) => invalidOption(`in \`populations\`, ${problem}`));
}

export const populationsField = field<string | readonly PopulationSpec[], GivenPopulation[]>(
  {
    help: 'the populations, each with its own options: all onoff, or any of trains, renewal and poisson',
    accepts: `1 to ${MAX_POPULATIONS} models, all onoff or any of trains, renewal and poisson, such as "onoff hurst=0.6 load=0.3; onoff hurst=0.9 load=0.1"`,
    placeholder: 'list',
  },
  (value) => {
    const list = typeof value === 'string' ? fromText(value) : value;
    if (!Array.isArray(list) || list.length > MAX_POPULATIONS) return undefined;
    return list.length > 0 && list.every((item) => TYPES.includes(item?.type)) ? list : undefined;
  },
);

/** Reads each population's options, so that an error says which population it is about. */
export function readEach<Options>(
  populations: GivenPopulation[],
  read: (type: string, options: unknown) => Options,
): Options[] {
  return populations.map(({ type, ...options }, index) => {
    try {
      return read(type, options);
    } catch (error) {
      throw restated(error, { about: `in number ${index + 1} of \`populations\``, namesFields: true });
    }
  });
}

// The populations that can share a link of packets. A tick is the time of one byte on it.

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
