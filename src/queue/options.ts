import * as v from 'valibot';
import { invalidOption } from '../errors.js';
import { type Field, field, type FieldInfo, real, toggle } from '../options/fields.js';
import { parseBitRate, parseNumber } from '../options/quantity.js';

const LONGEST_LIST = 100;
const UNBOUNDED: readonly unknown[] = ['unbounded', 'inf', 'Infinity', Infinity, null];

type Item = number | string | null;

/** One value, a list of them, or text with commas. `read` gives NaN for a value that it does not accept. */
function list(info: FieldInfo, read: (item: unknown) => number): Field<Item | readonly Item[], number[]> {
  return field({ ...info, accepts: `${info.accepts} (up to ${LONGEST_LIST} of them)` }, (value) => {
    const items = typeof value === 'string' ? value.split(',').map((item) => item.trim()) : [value].flat();
    const numbers = items.map(read);
    return numbers.length > 0 && numbers.length <= LONGEST_LIST && !numbers.includes(NaN) ? numbers : undefined;
  });
}

function between(value: number, least: number, most: number): number {
  return value >= least && value <= most ? value : NaN;
}

/** The servers. Each utilisation and each link is tried with each capacity. */
export const serverSchema = v.strictObject({
  utilization: v.optional(
    list(
      {
        help: 'the work offered, as shares of what the server can do',
        accepts: 'numbers from 1e-6 to 10, such as 0.5,0.6',
        placeholder: 'x,…',
      },
      (item) => between(parseNumber(item), 1e-6, 10),
    ),
  ),
  capacity: v.optional(
    list(
      {
        help: 'the most packets in the system, counting the one in service',
        accepts: 'whole numbers from 1 or unbounded, such as 256,unbounded',
        placeholder: 'n,…',
      },
      (item) => {
        if (UNBOUNDED.includes(item)) return Infinity;
        return Number.isSafeInteger(parseNumber(item)) ? between(parseNumber(item), 1, Infinity) : NaN;
      },
    ),
    'unbounded',
  ),
  link: v.optional(
    list(
      {
        help: 'serve packets by their size at these rates',
        accepts: 'bit rates from 1bps to 1000Tbps, such as 10Mbps,100Mbps',
        placeholder: 'rate,…',
      },
      (item) => between(parseBitRate(item), 1, 1e15),
    ),
  ),
  bySize: v.optional(toggle('serve packets by their size, at the link rate that gives each `utilization`')),
  rate: v.optional(
    real('the packets a second that `utilization` refers to (default: the mean of the trace)', {
      min: 1e-9,
      max: 1e15,
    }),
  ),
});

export type ServerSettings = v.InferOutput<typeof serverSchema>;

export function servesBySize({ link, bySize }: ServerSettings): boolean {
  return link !== undefined || bySize === true;
}

/** Throws if options that are each valid do not go together. */
export function checkServers(settings: ServerSettings): void {
  const { utilization, link, rate } = settings;
  if (!utilization && !link) throw invalidOption('give `utilization`, such as 0.5,0.7, or the rate of a `link`');
  if (rate !== undefined && servesBySize(settings)) {
    throw invalidOption('`rate` sets a constant service time, so it does not go with `link` or `bySize`');
  }
}
