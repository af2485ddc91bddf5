import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { bitRate } from '../../base/options/fields.js';
import { parseOptions } from '../../base/options/parse.js';
import { figure } from '../../base/text.js';
import { calibrateField, offeredField } from '../link/fields.js';
import type { LinkModel, SharedLink } from '../link/plan.js';
import { MAX_POPULATIONS, MAX_SOURCES } from '../link/population.js';
import type { Model } from '../model.js';
import { cellLink, cellLinkSchema } from '../onoff/model.js';
import { burstsSchema, checkBursts, burstSources } from '../onoff/sources.js';
import { frameLink, frameLinkSchema } from '../trains/model.js';
import { type Member, packetMember, type GivenPopulation, populationsField, readEach } from './populations.js';

const schema = v.strictObject({
  populations: populationsField,
  link: v.optional(bitRate("the rate of the link (default: that of the populations' model)")),
  cell: v.optional(cellLinkSchema.entries.cell.wrapped),
  gap: v.optional(frameLinkSchema.entries.gap.wrapped),
  offered: offeredField,
  calibrate: calibrateField,
});

interface Mixed extends SharedLink {
  link: object;
  members: Member[];
}

function mixCells(given: GivenPopulation[], linkOptions: object, offered?: boolean): Mixed {
  const link = parseOptions(cellLinkSchema, linkOptions);
  const members = readEach(given, (type, own): Member => {
    if (type !== 'onoff')
      throw invalidOption(`${type} sends packets, which cannot share a link with the cells of onoff`);
    const options = checkBursts(parseOptions(burstsSchema, own));
    return {
      ...options,
      options,
      sizes: 1,
      populations: burstSources.bind(null, options, offered ? link.cell : undefined),
    };
  });
  return { ...cellLink(link, offered), link, members };
}

function mixPackets(given: GivenPopulation[], linkOptions: object, offered?: boolean): Mixed {
  const link = parseOptions(frameLinkSchema, linkOptions);
  const members = readEach(given, (type, options) => packetMember(type, options, link));
  return { ...frameLink(link, offered), link, members };
}

function resolveMix({
  populations: given,
  calibrate,
  offered,
  ...linkOptions
}: v.InferOutput<typeof schema>): LinkModel & Mixed {
  const mixed = (given[0].type === 'onoff' ? mixCells : mixPackets)(given, linkOptions, offered);
  const { members } = mixed;
  const total = (name: 'load' | 'sources' | 'sizes'): number => members.reduce((sum, member) => sum + member[name], 0);
  if (total('sizes') > MAX_POPULATIONS) {
    throw invalidOption(`\`populations\` may have ${MAX_POPULATIONS} sizes in all, not ${total('sizes')}`);
  }
  const load = Number(total('load').toPrecision(15));
  if (!(load < 1)) throw invalidOption(`the loads of \`populations\` must add up to less than 1, not ${figure(load)}`);
  if (total('sources') > MAX_SOURCES) {
    throw invalidOption(
      `\`populations\` may have ${figure(MAX_SOURCES)} sources in all, not ${figure(total('sources'))}`,
    );
  }
  const resolved = members.map(({ options }, index) => ({ type: given[index].type, ...options }));
  return {
    ...mixed,
    options: { populations: resolved, ...mixed.link, ...(offered !== undefined && { offered }), calibrate },
    populations: (stretch) => members.flatMap((member) => member.populations(stretch)),
    load,
    calibrate,
  };
}

export const mix: Model<typeof schema, 'runs' | 'packets'> = {
  about: 'Several populations on one link: of onoff, or of trains, renewal and poisson',
  examples: [
    'selfsim generate mix --populations "onoff hurst=0.6 load=0.3; onoff hurst=0.9 load=0.1" --slots 1e8 --bin 1000 -o counts.npy',
    'selfsim generate mix --populations "trains sizes=64 load=0.1; trains hurst=0.9 sizes=1518" --duration 100ms -o trace.pcap',
    'selfsim generate mix --populations "renewal gaps=constant mean-gap=20ms packet-size=218; trains" --link 100Mbps --duration 1s -o voice-and-data.csv',
  ],
  schema,
  shape: (options) => resolveMix(options).shape,
  plan: async (options, context) => (await import('../link/plan.js')).planLink(resolveMix(options), context),
};
