import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { bitRate, toggle } from '../../base/options/fields.js';
import { offeredField } from '../link/fields.js';
import type { Model } from '../model.js';
import { renewalSchema, resolveRenewal, checkAccess, megabits, offeredBy, renewalSources } from './sources.js';

/** With no link to set the tick, it is this much finer than a source's mean gap, and than that of all the sources. */
const TICKS_PER_GAP = 1e5;
const TICKS_PER_MERGED_GAP = 100;

const schema = v.strictObject({
  ...renewalSchema.entries,
  link: v.optional(bitRate('the rate of the shared link (default: none, so the trace is the arrivals at it)')),
  offered: offeredField,
  calibrate: v.optional(toggle("bring this very trace's packet rate within 0.1% of the mean")),
});

type Options = v.InferOutput<typeof schema>;

/** The link's byte time, or else a power of ten of a second. */
function ticksPerSecondOf({ link, meanGap, sources }: Options): number {
  if (link) return link / 8;
  const needed = Math.max(TICKS_PER_GAP, TICKS_PER_MERGED_GAP * sources) / meanGap;
  return Number(`1e${Math.ceil(Math.log10(needed) - 1e-9)}`);
}

function checkLink(options: Options): void {
  const { sources, link } = options;
  const [sum, rate] = offeredBy(options);
  if (!link || sources * rate < link) return;
  throw invalidOption(
    `the sources overload \`link\`: ${sources} × ${sum} = ${megabits(sources * rate)}, and it carries ${megabits(link)}. Use fewer \`sources\`, a longer \`meanGap\`, or no \`link\``,
  );
}

export const renewal: Model<typeof schema, 'packets'> = {
  about: 'Sources with independent gaps between packets: Pareto (Sansores-Perez et al.), gamma, constant and others',
  kind: 'packets',
  examples: [
    'selfsim generate renewal --sources 50 --shape 1.4 --duration 300s --bin 10ms -o counts.txt',
    'selfsim generate renewal --access 8.2Mbps --link 1Gbps --duration 1s -o trace.pcap',
    'selfsim generate renewal --gaps gamma --cv 2 --sources 1 --mean-gap 10ms --duration 1min -o packets.csv',
  ],
  schema,
  shape(options) {
    const ticksPerSecond = ticksPerSecondOf(options);
    resolveRenewal(options);
    checkLink(options);
    checkAccess(options, ticksPerSecond);
    return { kind: 'packets', ticksPerSecond, link: options.offered ? undefined : options.link };
  },
  async plan(given, context) {
    const { planLink } = await import('../link/plan.js');
    const options = resolveRenewal(given);
    const { sources, packetSize, meanGap, link, offered, calibrate } = options;
    const ticksPerSecond = ticksPerSecondOf(given);
    const plan = await planLink(
      {
        kind: 'packets',
        ticksPerSecond,
        options,
        populations: (stretch) => renewalSources(options, ticksPerSecond, link ? packetSize : 0, stretch),
        // Without a link, calibration counts the bytes offered to an imaginary one that takes a tick for each.
        load: link || calibrate ? (sources * packetSize) / (meanGap * ticksPerSecond) : undefined,
        ...((link ? offered : calibrate) && { offered: { overhead: 0 } }),
        calibrate,
        remedy: '`calibrate` meets it exactly; a longer trace or more `sources` brings it nearer',
      },
      context,
    );
    return link ? plan : { ...plan, load: undefined };
  },
};
