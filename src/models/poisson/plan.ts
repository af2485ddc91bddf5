import { meanSize } from '../../trace/size-mix.js';
import { calibrateLoad } from '../link/calibrate.js';
import type { Plan, PlanContext } from '../model.js';
import type { ProfileOptions } from '../profile/fields.js';
import { checkReach, planProfile } from '../profile/plan.js';
import { Profile } from '../profile/profile.js';
import type { PoissonOptions } from './options.js';
import type { PoissonParameters } from './producer.js';

/** The packets in a default slice, and in the longest, at the highest rate of the profile. */
const SLICE_PACKETS = 2 ** 18;
const MAX_SLICE_PACKETS = 2 ** 22;

const ADVICE = {
  tooFew: 'the trace holds too few packets for that. Make it longer, or try another `seed`',
  stretched: 'the gaps',
};

interface Request {
  options: PoissonOptions & ProfileOptions & { link?: number; calibrate: boolean };
  /** In packets a second. */
  rate: number;
  ticksPerSecond: number;
}

export async function planPoisson(
  { options, rate, ticksPerSecond }: Request,
  context: PlanContext,
): Promise<Plan<PoissonParameters>> {
  const { sizes, load, link } = options;
  const { shape, given } = await planProfile(options, context, { perSecond: 1 });
  const profile = new Profile(shape);
  const [from, to] = [context.window.from / ticksPerSecond, context.window.to / ticksPerSecond];
  checkReach(rate, profile, context.window, ticksPerSecond);
  const meanFactor = profile.mean(from, to);
  const ticksFor = (packets: number): number =>
    Math.ceil(Math.min(2 ** 50, (packets / rate / profile.peak) * ticksPerSecond));
  // With `rate` there is no link. Calibration then counts packets, as the load of a link that they would just fill.
  const work = link
    ? { perByte: (8 * ticksPerSecond) / link, perPacket: 0 }
    : { perByte: 0, perPacket: ticksPerSecond / rate };
  const requested = (load ?? 1) * meanFactor;

  const planWith = (stretch: number): Plan<PoissonParameters> => ({
    options: { ...options, ...given },
    producer: 'poisson',
    parameters: { rate: rate / stretch, sizes, profile: shape, ticksPerSecond, work },
    slice: ticksFor(SLICE_PACKETS),
    maxSlice: ticksFor(MAX_SLICE_PACKETS),
    rowsPerTick: (rate * profile.peak) / ticksPerSecond,
    mean: meanSize(sizes),
    load: { requested },
  });
  const plan = options.calibrate ? await calibrateLoad(context, planWith, ADVICE) : planWith(1);
  return link ? plan : { ...plan, load: undefined };
}
