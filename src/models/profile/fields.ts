import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { field, toggle } from '../../base/options/fields.js';
import { parseExtent, parseNumber } from '../../base/options/quantity.js';

export const MAX_POINTS = 100_000;
export const MAX_FACTOR = 1e6;

/** A time is text such as "90s", or a bare number: seconds for packets and flows, and samples for a series. */
export type ProfilePoint = [time: number | string, factor: number];

/** Whether the text is a list of points, and not the path of a file. */
export function isPointList(text: string): boolean {
  return /^\s*[-+.\d][^/\\]*:/.test(text);
}

function readPoint(pair: unknown): ProfilePoint | undefined {
  if (!Array.isArray(pair) || pair.length !== 2) return undefined;
  const [{ amount, isTime }, factor] = [parseExtent(pair[0]), parseNumber(pair[1])];
  const isValid = amount >= 0 && amount < Infinity && factor >= 0 && factor <= MAX_FACTOR;
  return isValid ? [isTime ? `${amount}s` : amount, factor] : undefined;
}

export function readPoints(pairs: unknown): ProfilePoint[] | undefined {
  if (!Array.isArray(pairs) || pairs.length === 0 || pairs.length > MAX_POINTS) return undefined;
  const points = pairs.map(readPoint);
  return points.every((point) => point !== undefined) ? points : undefined;
}

export const profileEntries = {
  profile: v.optional(
    field<string | readonly (readonly (number | string)[])[], string | ProfilePoint[]>(
      {
        help: 'a factor on the rate, linear between points: time:factor,… or a file with those two columns',
        accepts: 'times from 0 with factors from 0 to 1e6, such as 0s:0.2,10min:1,20min:0.2, or a file of them',
        placeholder: 'points|file',
      },
      (value) => {
        if (typeof value !== 'string') return readPoints(value);
        return isPointList(value)
          ? readPoints(value.split(',').map((point) => point.trim().split(':')))
          : value || undefined;
      },
    ),
  ),
  repeat: v.optional(toggle('start `profile` again after its last point')),
};

export interface ProfileOptions {
  profile?: string | ProfilePoint[];
  repeat?: boolean;
}

export function checkProfile({ profile, repeat }: ProfileOptions): void {
  if (repeat && profile === undefined) throw invalidOption('`repeat` repeats a `profile`, and none is given');
}
