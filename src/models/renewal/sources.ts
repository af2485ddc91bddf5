import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { bitRate, choice, integer, real, seconds } from '../../base/options/fields.js';
import { figure } from '../../base/text.js';
import { firstTickFrom } from '../../trace/bins.js';
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import { paretoWithMean, DRAWN_GAPS } from '../link/distribution.js';
import { hurstField, shapeField, shapeFor, sourcesField } from '../link/fields.js';
import type { Population } from '../link/population.js';

const DEFAULT_HURST = 0.8;
const FAMILIES = ['pareto', 'exponential', 'gamma', 'weibull', 'lognormal', 'constant'] as const;
const WITH_CV: readonly string[] = ['gamma', 'weibull', 'lognormal'];

/** The options of the sources, apart from those of their shared link. */
export const renewalSchema = v.strictObject({
  gaps: v.optional(choice(`the distribution of the gaps: ${FAMILIES.join(', ')} (default: pareto)`, FAMILIES)),
  hurst: v.optional(hurstField(`pareto: the Hurst parameter H; sets \`shape\` to 3 − 2H (default: ${DEFAULT_HURST})`)),
  shape: v.optional(shapeField('pareto: the shape of the gaps')),
  cv: v.optional(real(`${WITH_CV.join(', ')}: the gaps' standard deviation over their mean`, { min: 0.01, max: 100 })),
  sources: v.optional(sourcesField, 50),
  meanGap: v.optional(seconds("the mean time between a source's packets", { min: 1e-9, max: 1e6 }), '500us'),
  packetSize: v.optional(integer('in bytes', { min: 1, max: MAX_PACKET_SIZE }), 320),
  access: v.optional(bitRate("the rate of each source's own link (default: none)")),
});

type Given = v.InferOutput<typeof renewalSchema>;
type RenewalOptions = Omit<Given, 'hurst'>;

/** Checks the options, and returns them with `shape` in place of `hurst`. */
export function resolveRenewal<Options extends Given>({ hurst, ...options }: Options): Omit<Options, 'hurst'> {
  const { gaps = 'pareto', shape, cv } = options;
  if (hurst !== undefined && shape !== undefined) throw invalidOption('`hurst` sets `shape`: give one of them');
  if (gaps !== 'pareto' && (hurst ?? shape) !== undefined) {
    throw invalidOption(`\`${hurst ? 'hurst' : 'shape'}\` is for pareto \`gaps\`: ${gaps} ones have no long memory`);
  }
  if (WITH_CV.includes(gaps) && cv === undefined) {
    throw invalidOption(
      `${gaps} \`gaps\` need \`cv\`, their standard deviation over their mean: 1 is as bursty as Poisson`,
    );
  }
  if (!WITH_CV.includes(gaps) && cv !== undefined) {
    throw invalidOption(`\`cv\` is for gamma, weibull and lognormal \`gaps\`, not ${gaps} ones`);
  }
  return gaps === 'pareto' ? { shape: shape ?? shapeFor(hurst ?? DEFAULT_HURST), ...options } : options;
}

export function megabits(rate: number): string {
  return `${figure(rate / 1e6, 5)} Mbit/s`;
}

/** What one source sends, as the sum that a message shows, and in bits a second. */
export function offeredBy({ packetSize, meanGap }: RenewalOptions): [sum: string, rate: number] {
  return [`${packetSize} bytes × 8 / ${figure(meanGap * 1e6, 5)} µs`, (8 * packetSize) / meanGap];
}

/** Rounded up to whole ticks, so that packets never overlap on an access link. */
function accessTicks({ access, packetSize }: RenewalOptions, ticksPerSecond: number): number {
  return access ? firstTickFrom((8 * packetSize * ticksPerSecond) / access) : 0;
}

export function checkAccess(options: RenewalOptions, ticksPerSecond: number): void {
  const { access, meanGap } = options;
  if (!access || accessTicks(options, ticksPerSecond) < meanGap * ticksPerSecond) return;
  const [sum, rate] = offeredBy(options);
  throw invalidOption(
    `a source overloads \`access\`: ${sum} = ${megabits(rate)}, and it carries ${megabits(access)}. Use a longer \`meanGap\` or a faster \`access\``,
  );
}

/** Each packet holds the shared link for `work` ticks. Calibration stretches all gaps except constant ones. */
export function renewalSources(
  options: RenewalOptions,
  ticksPerSecond: number,
  work: number,
  stretch: number,
): Population[] {
  const { gaps = 'pareto', shape = NaN, cv = NaN, sources: count, packetSize: size } = options;
  const mean = options.meanGap * ticksPerSecond * (gaps === 'constant' ? 1 : stretch);
  const distribution = gaps === 'pareto' ? { off: paretoWithMean(shape, mean) } : { gaps: DRAWN_GAPS[gaps](mean, cv) };
  return [
    { count, size, ...distribution, onShare: 0, rate: 1 / mean, spacing: accessTicks(options, ticksPerSecond), work },
  ];
}
