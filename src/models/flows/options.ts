import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { bitRate, type Field, field, integer, real, seconds, toggle } from '../../base/options/fields.js';
import { parseBytes } from '../../base/options/quantity.js';
import { figure } from '../../base/text.js';
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import { hurstField } from '../link/fields.js';
import { checkProfile, profileEntries } from '../profile/fields.js';
import type { SizeTable } from './sizes.js';

/** Ticks only mark the edges of slices and of the trace. Flows and packets start at whole nanoseconds. */
export const TICKS_PER_SECOND = 1e6;
/** A petabyte. */
export const MAX_FLOW_BYTES = 2 ** 50;
export const MAX_TABLE_ROWS = 200_000;
export const SIZE_TABLE_RULE = 'rising pairs of bytes and the cumulative share of the flows, which ends at 1 or 100';
/** Each has an address in the range for benchmarks, 198.18.0.0/15. */
const MAX_HOSTS = 100_000;
const DEFAULTS = { load: 0.5, hurst: 0.8, meanSize: 1e5, incastSize: 5e5, incastLoad: 0.02, peakShare: 0.1 };

/** A table whose last share is 1 or 100, with its shares scaled to end at 1. */
export function readSizeTable(rows: unknown): SizeTable | undefined {
  if (!Array.isArray(rows) || rows.length === 0 || rows.length > MAX_TABLE_ROWS) return undefined;
  const isPair = (row: unknown): boolean =>
    Array.isArray(row) && row.length === 2 && row.every((x) => typeof x === 'number' && x >= 0);
  if (!rows.every(isPair)) return undefined;
  const table = rows as SizeTable;
  const [largest, total] = table[table.length - 1];
  const rises = table.every(
    ([bytes, share], row) => row === 0 || (bytes >= table[row - 1][0] && share >= table[row - 1][1]),
  );
  // Some published files have a middle column of ones, which must not pass for the shares.
  const isConstant = table.length > 1 && table[0][1] === total;
  if (!rises || isConstant || (total !== 1 && total !== 100) || largest < 1 || largest > MAX_FLOW_BYTES)
    return undefined;
  return table.map(([bytes, share]) => [bytes, share / total]);
}

function bytes(help: string, min: number): Field<number | string, number> {
  const accepts = `a size from ${min} bytes to 1,000TB, such as 100KB or 1MiB`;
  return field({ help, accepts, placeholder: 'bytes' }, (value) => {
    const size = parseBytes(value);
    return size >= min && size <= 1e15 ? Math.round(size) : undefined;
  });
}

export const schema = v.strictObject({
  rate: v.optional(real('flows a second, from all hosts together', { min: 1e-9, max: 1e10 })),
  load: v.optional(
    real(`in place of \`rate\`: the share of \`link\` that all flows together fill (default: ${DEFAULTS.load})`, {
      min: 1e-12,
      max: 100,
    }),
  ),
  link: v.optional(bitRate('the rate that `load` is a share of'), '1Gbps'),
  hurst: v.optional(hurstField(`the Hurst parameter H; sizes are Pareto of shape 3 − 2H (default: ${DEFAULTS.hurst})`)),
  meanSize: v.optional(bytes('the mean of those sizes (default: 100KB)', 100)),
  maxSize: v.optional(bytes('the largest of those sizes; `meanSize` still holds', 100)),
  flowSizes: v.optional(
    field<string | readonly (readonly number[])[], string | SizeTable>(
      {
        help: 'in place of Pareto sizes: a file of "bytes percent" lines, or of measured sizes',
        accepts: `a file, or ${SIZE_TABLE_RULE}`,
        placeholder: 'file',
      },
      (value) => (typeof value === 'string' ? value || undefined : readSizeTable(value)),
    ),
  ),
  peak: v.optional(bitRate('the rate at which each flow sends (default: a tenth of `link`)')),
  packetSize: v.optional(
    integer("the bytes in each of a flow's packets but the last", { min: 1, max: MAX_PACKET_SIZE }),
    1500,
  ),
  hosts: v.optional(
    integer('the number of hosts; each flow goes between two at random', { min: 2, max: MAX_HOSTS }),
    16,
  ),
  incast: v.optional(integer('add incasts, in which this many hosts send to one at once', { min: 2, max: 1000 })),
  incastSize: v.optional(bytes('what each of them sends (default: 500KB)', 1)),
  incastEvery: v.optional(
    seconds('the mean time between incasts (default: such that they add 2% of `link`)', { min: 1e-9, max: 1e9 }),
  ),
  ...profileEntries,
  calibrate: v.optional(toggle("bring this very trace's load within 0.1% of its mean"), false),
});

type Given = v.InferOutput<typeof schema>;
export type FlowsOptions = Given & { peak: number };

function refuseWith(given: Given, names: (keyof Given)[], problem: string): void {
  const name = names.find((each) => given[each] !== undefined);
  if (name) throw invalidOption(`\`${name}\` ${problem}`);
}

function paretoOptions({ hurst = DEFAULTS.hurst, meanSize = DEFAULTS.meanSize, maxSize }: Given): Partial<Given> {
  if (maxSize !== undefined && maxSize <= meanSize) {
    throw invalidOption(`\`maxSize\` must be above \`meanSize\`, ${figure(meanSize)} bytes, not ${figure(maxSize)}`);
  }
  return { hurst, meanSize };
}

function incastOptions({
  incast = NaN,
  incastSize = DEFAULTS.incastSize,
  incastEvery,
  hosts,
  link,
}: Given): Partial<Given> {
  if (incast >= hosts)
    throw invalidOption(`an \`incast\` of ${incast} senders needs ${incast + 1} \`hosts\` or more, not ${hosts}`);
  return { incastSize, incastEvery: incastEvery ?? (8 * incast * incastSize) / (DEFAULTS.incastLoad * link) };
}

/** Checks the options together, and fills in the defaults that depend on others. */
export function resolveFlows(given: Given): FlowsOptions {
  const { rate, flowSizes, incast, link } = given;
  checkProfile(given);
  if (rate) refuseWith(given, ['load'], 'and `rate` both set the rate: give one of them');
  if (flowSizes)
    refuseWith(given, ['hurst', 'meanSize', 'maxSize'], 'is for Pareto sizes, and `flowSizes` replaces those');
  if (!incast) refuseWith(given, ['incastSize', 'incastEvery'], 'needs `incast`, the number of senders');
  return {
    ...given,
    ...(!rate && { load: given.load ?? DEFAULTS.load }),
    ...(!flowSizes && paretoOptions(given)),
    ...(incast && incastOptions(given)),
    peak: given.peak ?? Math.max(1, DEFAULTS.peakShare * link),
  };
}
