import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { list, real, toggle } from '../base/options/fields.js';
import { parseBitRate, parseBytes, parseNumber } from '../base/options/quantity.js';
import { figure } from '../base/text.js';
import { serviceField } from './service.js';

const UNBOUNDED: readonly unknown[] = ['unbounded', 'inf', 'Infinity', Infinity, null];

const MAX_SERVERS = 20_000;

export const MAX_POOL = 1e6;
export const MIN_LINK = 1;
export const MAX_LINK = 1e15;

function wholeOrUnbounded(parse: (item: unknown) => number): (item: unknown) => number {
  return (item) => (UNBOUNDED.includes(item) ? Infinity : Number.isSafeInteger(parse(item)) ? parse(item) : NaN);
}

export function linksField(help: string): ReturnType<typeof list> {
  const accepts = 'bit rates from 1bps to 1000Tbps, such as 10Mbps,100Mbps';
  return list({ help, accepts, placeholder: 'rate,…' }, { min: MIN_LINK, max: MAX_LINK }, parseBitRate);
}

export function buffersField(help: string): ReturnType<typeof list> {
  const accepts = 'sizes in bytes or unbounded, such as 64KB,1MiB';
  const parse = wholeOrUnbounded((item) => Math.round(parseBytes(item)));
  return list({ help, accepts, placeholder: 'bytes,…' }, { min: 1, max: Infinity }, parse);
}

/** The servers. Each utilisation and each link is tried with each capacity and each buffer. */
export const serverSchema = v.strictObject({
  utilization: v.optional(
    list(
      {
        help: 'the work offered, as shares of what the server can do',
        accepts: 'numbers from 1e-6 to 10, such as 0.5,0.6',
        placeholder: 'x,…',
      },
      { min: 1e-6, max: 10 },
      parseNumber,
    ),
  ),
  capacity: v.optional(
    list(
      {
        help: 'the most packets in the system, counting the one in service',
        accepts: 'whole numbers from 1 or unbounded, such as 256,unbounded',
        placeholder: 'n,…',
      },
      { min: 1, max: Infinity },
      wholeOrUnbounded(parseNumber),
    ),
    'unbounded',
  ),
  buffer: v.optional(buffersField('the most unsent bytes, such as 256KB or 1MiB; packets are then served by size')),
  link: v.optional(linksField('serve packets by their size at these rates')),
  bySize: v.optional(
    toggle(
      'serve packets by their size, at the link rate that gives each `utilization` (default: if they have sizes)',
      'give every packet the same service time',
    ),
  ),
  rate: v.optional(
    real(
      'the packets a second that `utilization` refers to, with one service time for all (default: the mean of the trace)',
      {
        min: 1e-9,
        max: 1e15,
      },
    ),
  ),
});

/** In place of one link: several servers, before which requests wait in one queue. */
export const poolSchema = v.strictObject({
  service: v.optional(serviceField),
  servers: v.optional(
    list(
      {
        help: 'the numbers of servers that share the requests, for `service`',
        accepts: 'whole numbers from 1 to 1,000,000, such as 36,42',
        placeholder: 'n,…',
      },
      { min: 1, max: MAX_POOL },
      wholeOrUnbounded(parseNumber),
    ),
  ),
});

/** Whether the options ask about servers. They then need `service` and `partner`, and may have none of `forLinks`. */
export function asksForServers(options: Record<string, unknown>, partner: string, forLinks: string[]): boolean {
  const isGiven = (name: string): boolean => options[name] !== undefined;
  if (!isGiven('service') && !isGiven(partner)) return false;
  const stray = forLinks.find(isGiven);
  if (stray) throw invalidOption(`\`${stray}\` is for a link, and \`service\` and \`${partner}\` are for servers`);
  if (!isGiven(partner)) throw invalidOption(`\`service\` needs \`${partner}\``);
  if (!isGiven('service'))
    throw invalidOption(`\`${partner}\` needs \`service\`, such as 200ms or 0.2ms*ContextTokens`);
  return true;
}

export type ServerSettings = v.InferOutput<typeof serverSchema>;

/** Whether the options ask for service by size, so that packets without sizes are refused. */
export function needsSizes({ link, buffer, bySize }: ServerSettings): boolean {
  return link !== undefined || buffer !== undefined || bySize === true;
}

/** Throws if options that are each valid do not go together. */
export function checkServers(settings: ServerSettings): void {
  const { utilization, link, capacity, buffer, bySize, rate } = settings;
  if (!utilization && !link) throw invalidOption('give `utilization`, such as 0.5,0.7, or the rate of a `link`');
  const servers = ((utilization?.length ?? 0) + (link?.length ?? 0)) * capacity.length * (buffer?.length ?? 1);
  if (servers > MAX_SERVERS) {
    throw invalidOption(`these lists make ${figure(servers)} queues, and the most is ${figure(MAX_SERVERS)}`);
  }
  if (bySize === false && needsSizes(settings)) {
    throw invalidOption(
      '`link` and `buffer` serve packets by their size: for one service time, give `utilization` and `capacity`',
    );
  }
  if (rate !== undefined && needsSizes(settings)) {
    throw invalidOption('`rate` sets a constant service time, so it does not go with `link`, `buffer` or `bySize`');
  }
}
