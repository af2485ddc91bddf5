import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { choice, list } from '../base/options/fields.js';
import { parseNumber, parseSeconds } from '../base/options/quantity.js';
import { figure } from '../base/text.js';
import { shareText, timeText } from '../base/units.js';
import { buffersField, linksField, poolSchema } from './server-settings.js';

const DEFAULT_PERCENTILE = 99;
const MAX_TARGETS = 1000;

/** 99, 99% and p99 are the same. */
function parsePercentile(item: unknown): number {
  return parseNumber(typeof item === 'string' ? item.replace(/^p|%$/, '') : item);
}

export const targetSchema = v.strictObject({
  loss: v.optional(
    list(
      {
        help: 'the largest share that may be lost',
        accepts: 'shares from 0 to below 1, such as 0.1% or 1e-3,1e-4',
        placeholder: 'share,…',
      },
      { min: 0, below: 1 },
      parseNumber,
    ),
  ),
  lossOf: v.optional(choice('what `loss` is a share of (default: bytes)', ['bytes', 'packets'])),
  delay: v.optional(
    list(
      {
        help: 'the longest delay at the `percentile`',
        accepts: 'times above 0, such as 10ms,50ms',
        placeholder: 'time,…',
      },
      { above: 0 },
      parseSeconds,
    ),
  ),
  percentile: v.optional(
    list(
      {
        help: `the percentage of the served arrivals that must meet \`delay\` or \`wait\` (default: ${DEFAULT_PERCENTILE})`,
        accepts: 'percentages from 1 to 100, such as 99,99.9',
        placeholder: 'p,…',
      },
      { min: 1, max: 100 },
      parsePercentile,
    ),
  ),
  buffer: v.optional(buffersField('find the least link rate for each of these buffers, such as 256KB or 1MiB')),
  link: v.optional(linksField('find the least buffer for each of these link rates')),
});

export const waitSchema = v.strictObject({
  service: poolSchema.entries.service,
  wait: v.optional(
    list(
      {
        help: 'find the least servers that begin `service` within this time, at the `percentile`',
        accepts: 'times from 0, such as 500ms,2s',
        placeholder: 'time,…',
      },
      { min: 0 },
      parseSeconds,
    ),
  ),
});

/** The longest wait for a server, in seconds, at a percentile. */
export interface WaitTarget {
  wait: number;
  percentile: number;
}

export function waitTargets(waits: number[], percentiles = [DEFAULT_PERCENTILE]): WaitTarget[] {
  checkCount(waits.length * percentiles.length);
  return waits.flatMap((wait) => percentiles.map((percentile) => ({ wait, percentile })));
}

/** "p99 wait ≤ 2 s". */
export function waitText({ wait, percentile }: WaitTarget): string {
  return `p${percentile} wait ≤ ${timeText(wait)}`;
}

function checkCount(searches: number): void {
  if (searches <= MAX_TARGETS) return;
  throw invalidOption(`these lists make ${figure(searches)} searches, and the most is ${figure(MAX_TARGETS)}`);
}

export type TargetSettings = v.InferOutput<typeof targetSchema>;

/** What a link must achieve: a share lost, seconds of delay at a percentile, or both. */
export interface Limits {
  loss?: number;
  /** Bytes, unless this says packets. */
  lossOf?: 'bytes' | 'packets';
  delay?: number;
  percentile?: number;
}

/** One question. It gives the `buffer` and asks for the rate, or gives the `link` and asks for the buffer. */
export type Target = Limits & ({ buffer: number; link?: undefined } | { link: number; buffer?: undefined });

function checkTargets({ loss, lossOf, delay, percentile, buffer, link }: TargetSettings): void {
  if (!loss && !delay)
    throw invalidOption(
      'give a target: `loss`, such as 0.1%, or `delay`, such as 50ms; for servers, `service` and `wait`',
    );
  if (lossOf && !loss) throw invalidOption('`lossOf` belongs to a `loss`, such as 0.1%');
  if (percentile && !delay) throw invalidOption('`percentile` belongs to a `delay`, such as 50ms');
  if (buffer && link) {
    throw invalidOption('give `buffer` to find the rate, or `link` to find the buffer; "selfsim queue" takes both');
  }
  if (link && !loss) {
    const reason = 'a smaller buffer only shortens the delay';
    throw invalidOption(`the least buffer for a \`link\` needs a \`loss\` target: ${reason}`);
  }
  if (loss && !delay && !link && (buffer ?? [Infinity]).includes(Infinity)) {
    throw invalidOption('an unbounded queue loses nothing: give a `buffer`, such as 256KiB, or a `link`');
  }
}

/** For each loss, delay and percentile in turn: every buffer, or every link. Throws if the options do not go together. */
export function targetsOf(settings: TargetSettings): Target[] {
  checkTargets(settings);
  const { lossOf, buffer: buffers = [Infinity], percentile: percentiles = [DEFAULT_PERCENTILE] } = settings;
  const given = settings.link?.map((link) => ({ link })) ?? buffers.map((buffer) => ({ buffer }));
  const losses = settings.loss?.map((loss) => ({ loss, ...(lossOf && { lossOf }) })) ?? [{}];
  const delays = settings.delay?.flatMap((delay) => percentiles.map((percentile) => ({ delay, percentile }))) ?? [{}];
  checkCount(losses.length * delays.length * given.length);
  return losses.flatMap((loss) => delays.flatMap((delay) => given.map((each) => ({ ...loss, ...delay, ...each }))));
}

/** The share of the packets that may exceed the delay. */
export function lateShareOf({ percentile = DEFAULT_PERCENTILE }: Limits): number {
  return Number((1 - percentile / 100).toPrecision(10));
}

/** The smallest probability that a target speaks of. */
export function rarityOf(limits: Limits): number {
  return Math.min(limits.loss ?? 1, limits.delay === undefined ? 1 : lateShareOf(limits));
}

/** "loss ≤ 0.1%, p99 ≤ 50 ms". */
export function limitsText({ loss, lossOf, delay, percentile }: Limits): string {
  const parts = [
    loss !== undefined && `${lossOf === 'packets' ? 'packet ' : ''}loss ≤ ${shareText(loss)}`,
    delay !== undefined && `p${percentile} ≤ ${timeText(delay)}`,
  ];
  return parts.filter(Boolean).join(', ');
}
