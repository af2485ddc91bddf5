import { type Format, timestampUnit } from '../format.js';

const options = { timestampUnit };
/** There is no default: in the wrong unit, either no flow starts or all start at once, and htsim reports neither. */
const NEEDS_UNIT =
  "htsim's programs read a flow's start in different units: give `timestampUnit` us for htsim_uec and Swift, or ps for NDP and EQDS";

export const htsim: Format<'htsim', typeof options> = {
  name: 'htsim',
  extensions: ['htsim', 'cm'],
  kinds: ['flows'],
  statesRows: true,
  options,
  faultIn: ({ timestampUnit: unit }) => unit !== 'us' && unit !== 'ps' && NEEDS_UNIT,
  defaults: { current: {}, former: { timestampUnit: 'ps' } },
  signature: /^Nodes \d+\s+Connections \d+/,
  reader: () => import('./reader.js'),
  open: async (info, settings) => (await import('./writer.js')).htsimWriter(info, settings.timestampUnit),
};
