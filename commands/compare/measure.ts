// Measures the real trace, and then any other trace in the same way.
import { counted, figure } from '../../src/base/text.js';
import { withTraffic } from '../../src/io/input/open.js';
import { meanDelays, linkFigures, type LinkScale, linkScale } from '../../src/queue/link-score.js';
import type { Arrivals } from '../../src/queue/servers.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import { flowFigures, type FlowProfile } from '../../src/twin/flow-score.js';
import { type Binning, type Bins, binsOf } from '../../src/twin/scorecard/bins.js';
import {
  axesFor,
  type Distributions,
  distributionsOf,
  figuresOf,
  PROBABILITIES,
} from '../../src/twin/scorecard/figures.js';
import { type Part, type PartSummary, summaryOf, takePackets } from '../../src/twin/scorecard/part.js';
import type { Comparison, Figures, NotCompared } from '../../src/twin/scorecard/result.js';
import { planZoom, type View, zoomInto, type ZoomPlan } from '../../src/twin/scorecard/zoom.js';
import { converted } from '../open/as-packets.js';

const CURVE_UTILIZATIONS = [0.3, 0.5, 0.6, 0.7, 0.8, 0.9];
/** The size of the packets that a series of bytes or bits is cut into. */
const PLACED_SIZE = 1000;
/** If a series has too many packets to place, its beginning stands for it, provided that this has so many bins. */
const MIN_PLACED_BINS = 256;
/** Another trace may have this many times the rows that the real one may, so that a busier one can last as long. */
export const OTHER_ROWS_FACTOR = 2;

/** How traffic is put on the link: by its sizes, as equal packets, or as equal packets placed in its first `bins` bins. */
type LinkService = { by: 'size' | 'packet' } | { by: 'bin'; bins: number };

/** All that another trace is measured against. It is plain data, so it can go to a thread. */
export interface Reference {
  binning: Binning;
  zoom: ZoomPlan;
  axes: Comparison['axes'];
  distributions: Distributions;
  flows?: FlowProfile;
  /** `unit` turns the link's rates into bits a second, or into packets a second if it is 1. */
  link?: { service: LinkService; scale: LinkScale; unit: number; packets: number };
  /** What no trace can be compared in, because the real one lacks it. */
  lacks: NotCompared[];
  maxRows: number;
}

export interface Measurement {
  used: PartSummary;
  figures: Figures;
  notCompared: NotCompared[];
  /** Absent if the trace has no bins. */
  views?: View[];
}

function packetsPerValue({ count }: Binning): number {
  return { packets: 1, bytes: 1 / PLACED_SIZE, bits: 1 / 8 / PLACED_SIZE }[count ?? 'packets'];
}

/** How many bins from the first have no more than `packets` packets in all. */
function binsWithin(packets: number, values: Float64Array, binning: Binning): number {
  let left = packets / packetsPerValue(binning);
  const over = values.findIndex((value) => (left -= Math.max(0, value)) < 0);
  return over < 0 ? values.length : over;
}

function serviceFor(real: Part, bins: Bins | string, binning: Binning, limit: number): LinkService | string {
  if (real.kind === 'packets') return { by: real.size ? 'size' : 'packet' };
  if (typeof bins === 'string') return 'the real trace has too few bins';
  if (real.count === undefined || real.values.some((value) => value < 0))
    return 'the real values are no amounts of traffic';
  if (binning.width === undefined) return 'the real series has no time scale: give its `interval`';
  const within = binsWithin(limit, bins.values, binning);
  if (within === bins.values.length) return { by: 'bin', bins: Infinity };
  if (within >= MIN_PLACED_BINS) return { by: 'bin', bins: within };
  return `${counted(limit, 'packet')} fill only ${counted(within, 'bin')} of the real series, and more need a higher \`limit\` in "selfsim compare"`;
}

/** Packets at uniformly random times within their bins, as many as each bin has. */
function placed(values: Float64Array, binning: Binning, seed: number): Promise<{ time: Float64Array }> {
  const counts = values.map((value) => Math.max(0, value) * packetsPerValue(binning));
  return withTraffic(counts, { interval: binning.width }, async (input) => {
    const { blocks } = await converted(input, { kind: 'packets', seed: `placed ${seed}` });
    return takePackets(blocks as AsyncIterable<PacketsSlice>, { rows: Infinity }, 0);
  });
}

/** The part as the link gets it, or the reason why it cannot go on this link. */
async function arrivalsOf(
  part: Part,
  bins: Bins | string,
  service: LinkService,
  { binning, maxRows }: Pick<Reference, 'binning' | 'maxRows'>,
  seed: number,
): Promise<Arrivals | string> {
  const equal = ({ time }: { time: Float64Array }): Arrivals => ({ time, size: new Uint32Array(time.length).fill(1) });
  if (service.by === 'bin') {
    if (typeof bins === 'string') return bins;
    const values = bins.values.subarray(0, service.bins);
    if (binsWithin(maxRows, values, binning) < values.length)
      return `it has over ${figure(maxRows)} packets: raise \`limit\``;
    return equal(await placed(values, binning, seed));
  }
  if (part.kind === 'series') return 'a series has no arrival times';
  if (service.by === 'packet') return equal(part);
  return part.size ? { time: part.time, size: part.size } : 'it has no sizes';
}

function onLink(arrivals: Arrivals, { scale, unit }: NonNullable<Reference['link']>): Figures['link'] {
  const { rate, delay } = linkFigures(arrivals, scale);
  const boundedDelay = meanDelays(arrivals, scale, CURVE_UTILIZATIONS);
  const unboundedDelay = meanDelays(arrivals, scale, CURVE_UTILIZATIONS, Infinity);
  return { rate: rate.map((each) => each * unit), delay, boundedDelay, unboundedDelay };
}

/** What the part lacks of sizes, gaps and bins. `subject` is "it" or "the real trace". */
function lacksOf(part: Part, bins: Bins | string, subject: string): NotCompared[] {
  const lacks: NotCompared[] = [];
  if (part.kind === 'series' || part.time.length < 2) {
    const why =
      part.kind === 'series' ? `${subject} is a series, which has no packets` : `${subject} has under two packets`;
    lacks.push({ what: 'sizes', why }, { what: 'gaps', why });
  } else if (!part.size) lacks.push({ what: 'sizes', why: `${subject} has no sizes` });
  if (typeof bins === 'string')
    lacks.push({ what: 'bins', why: subject === 'it' ? bins : `${subject} has no bins, since ${bins}` });
  return lacks;
}

/** `seed` places the packets if the real trace is a series. */
export async function referenceOf(real: Part, binning: Binning, limit: number, seed: number): Promise<Reference> {
  const maxRows = OTHER_ROWS_FACTOR * limit;
  const bins = binsOf(real, binning, maxRows);
  const usable = typeof bins === 'string' ? undefined : bins;
  const reference: Reference = {
    binning,
    zoom: planZoom(real, binning),
    axes: {
      probabilities: PROBABILITIES,
      lags: [],
      scales: [],
      ...(usable && axesFor(usable)),
      utilizations: CURVE_UTILIZATIONS,
    },
    distributions: distributionsOf(real, usable),
    flows: real.kind === 'packets' ? real.flows : undefined,
    lacks: lacksOf(real, bins, 'the real trace'),
    maxRows,
  };
  const without = (why: string): Reference => ({ ...reference, lacks: [...reference.lacks, { what: 'link', why }] });
  const service = serviceFor(real, bins, binning, limit);
  if (typeof service === 'string') return without(service);
  const arrivals = await arrivalsOf(real, bins, service, reference, seed);
  const scale = typeof arrivals === 'string' ? undefined : linkScale(arrivals);
  if (typeof arrivals === 'string' || !scale)
    return without('the real trace has too little traffic to have a mean rate');
  const hasVolumes = service.by === 'bin' && binning.count !== 'packets';
  const unit = service.by === 'size' ? 8 : hasVolumes ? 8 * PLACED_SIZE : 1;
  return { ...reference, link: { service, scale, unit, packets: arrivals.time.length } };
}

/** `seed` places the packets if the real trace is a series. `offered` goes on the link in place of `part`. */
export async function measure(part: Part, reference: Reference, seed: number, offered?: Part): Promise<Measurement> {
  const { binning, distributions, axes, link, lacks, maxRows } = reference;
  const bins = binsOf(part, binning, maxRows);
  const usable = typeof bins === 'string' ? undefined : bins;
  const figures = figuresOf(part, usable, distributions, axes);
  if (reference.flows && part.kind === 'packets' && part.flows)
    figures.flows = flowFigures(part.flows, reference.flows);
  const own = lacksOf(part, bins, 'it').filter(({ what }) => !lacks.some((lack) => lack.what === what));
  if (link) {
    const linkBins = offered && link.service.by === 'bin' ? binsOf(offered, binning, maxRows) : bins;
    const arrivals = await arrivalsOf(offered ?? part, linkBins, link.service, reference, seed);
    if (typeof arrivals === 'string') own.push({ what: 'link', why: arrivals });
    else figures.link = onLink(arrivals, link);
  }
  return {
    used: summaryOf(part),
    figures,
    notCompared: [...lacks, ...own],
    views: usable && zoomInto(part, reference.zoom),
  };
}
