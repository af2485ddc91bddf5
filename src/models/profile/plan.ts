import { invalidInput, invalidOption } from '../../base/errors.js';
import { parseExtent } from '../../base/options/quantity.js';
import { figure } from '../../base/text.js';
import type { PlanContext } from '../model.js';
import { MAX_FACTOR, MAX_POINTS, type ProfileOptions, type ProfilePoint, readPoints } from './fields.js';
import { FLAT, type Profile, type ProfileShape } from './profile.js';

/** A file's times are seconds, unless the series has no time scale. */
async function readProfileFile(path: string, context: PlanContext, inSeconds: boolean): Promise<ProfilePoint[]> {
  const rule = `the file must have two columns for \`profile\`: a time from 0, and a factor from 0 to ${figure(MAX_FACTOR)}, in up to ${figure(MAX_POINTS)} rows`;
  const [times, factors] = [await context.readSeries(path, rule, 1), await context.readSeries(path, rule, 2)];
  const points = readPoints(Array.from(times, (time, row) => [inSeconds ? `${time}s` : time, factors[row]]));
  if (!points) throw invalidInput({ about: path, says: rule });
  return points;
}

function shapeOf(given: ProfilePoint[], repeat: boolean, perSecond?: number): ProfileShape {
  const points = given.map(([time, factor]): [number, number] => {
    const { amount, isTime } = parseExtent(time);
    if (isTime && !perSecond) {
      throw invalidOption('`profile` has times, and this series has none: count them in samples, or give `interval`');
    }
    return [isTime ? amount * Number(perSecond) : amount, factor];
  });
  const late = points.findIndex(([time], index) => index > 0 && time < points[index - 1][0]);
  if (late > 0)
    throw invalidOption(`the times of \`profile\` must not fall, and ${given[late][0]} follows ${given[late - 1][0]}`);
  if (points.every(([, factor]) => factor === 0)) throw invalidOption('`profile` needs a factor above 0');
  if (repeat && points[points.length - 1][0] === 0)
    throw invalidOption('`repeat` needs a `profile` that ends after time 0');
  return { points: points[0][0] > 0 ? [[0, points[0][1]], ...points] : points, repeat };
}

/**
 * The profile in the model's own unit of time, of which a second has `perSecond`. A series with no time scale has none.
 * `given` is the option for the summary, with a file read in.
 */
export async function planProfile(
  { profile, repeat = false }: ProfileOptions,
  context: PlanContext,
  { perSecond }: { perSecond?: number },
): Promise<{ shape: ProfileShape; given: ProfileOptions }> {
  if (profile === undefined) return { shape: FLAT, given: {} };
  const points =
    typeof profile === 'string' ? await readProfileFile(profile, context, perSecond !== undefined) : profile;
  const shape = shapeOf(points, repeat, perSecond);
  if (context.window.to === Infinity && !repeat && points[points.length - 1][1] === 0) {
    throw invalidOption(
      '`profile` ends at a factor of 0, so an endless trace would stay silent: give a length, or `repeat`',
    );
  }
  return { shape, given: { profile: points, ...(repeat && { repeat }) } };
}

/** An arrival's time is found from the number of those before it, which a double counts exactly up to 2^53. */
export function checkReach(
  rate: number,
  profile: Profile,
  { from, to }: PlanContext['window'],
  ticksPerSecond: number,
): void {
  const seconds = (to === Infinity ? from : to) / ticksPerSecond;
  if (rate * profile.integral(seconds) <= 2 ** 53) return;
  throw invalidOption(
    `a trace ends after 2^53 arrivals, and this one passes that before ${figure(seconds)} s: lower \`start\`, \`duration\` or the rate`,
  );
}
