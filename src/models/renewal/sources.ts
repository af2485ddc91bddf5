import { invalidOption } from '../../base/errors.js';
import { paretoWithMean } from '../link/distribution.js';
import { DRAWN_GAPS } from '../link/gaps.js';
import type { Population } from '../link/population.js';
import { figure } from '../../base/text.js';
import { firstTickFrom } from '../../trace/bins.js';
import type { RenewalOptions } from './options.js';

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
