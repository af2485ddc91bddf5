// Where `send` sends and `receive` listens. A URL may hold a credential, so no message here quotes one.
import { lookup } from 'node:dns/promises';
import { invalidOption, SelfsimError } from '../base/errors.js';

export interface Endpoint {
  /** A name, or an address without brackets. */
  host: string;
  port: number;
}

export interface IpEndpoint extends Endpoint {
  family: 4 | 6;
}

export interface UdpDestination extends Endpoint {
  protocol: 'udp';
  /** The only form that is ever printed. */
  shown: string;
}

export interface HttpDestination {
  protocol: 'http';
  /** Without the user, the password and the query. */
  shown: string;
  origin: string;
  /** The path and the query as they were typed, with their placeholders. */
  path: string;
  /** The header that stands for the URL's user and password. */
  authorization?: string;
}

export type Destination = UdpDestination | HttpDestination;

const FORMS = 'udp://HOST:PORT, http://HOST/PATH or https://HOST/PATH';
const URL_PARTS = /^(udp|https?):\/\/([^/?#\\]+)([/?][^#]*)?(#.*)?$/is;

export function endpointText({ host, port }: Endpoint): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function parseEndpoint(text: string): Endpoint | undefined {
  const [, bracketed, name, port] = /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  return Number(port) < 2 ** 16 ? { host: bracketed ?? name, port: Number(port) } : undefined;
}

function httpDestination(scheme: string, authority: string, rest: string): HttpDestination {
  if (authority.includes('{{')) {
    throw invalidOption('a placeholder may stand in the path or the query of `to`, and not before them');
  }
  if (!URL.canParse(`${scheme}://${authority}`)) throw invalidOption('the host or the port of `to` is not valid');
  const { origin, username, password } = new URL(`${scheme}://${authority}`);
  const path = rest.startsWith('/') ? rest : `/${rest}`;
  const pair = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return {
    protocol: 'http',
    shown: origin + path.replace(/([?;]).*/s, '$1…'),
    origin,
    path,
    ...(pair !== ':' && { authorization: `Basic ${Buffer.from(pair, 'latin1').toString('base64')}` }),
  };
}

export function parseDestination(to: unknown): Destination {
  if (to === undefined) throw invalidOption(`\`to\` is missing, and there is no default destination: give ${FORMS}`);
  const [, scheme, authority, rest = '', fragment = ''] = URL_PARTS.exec(String(to).trim()) ?? [];
  if (!scheme) throw invalidOption(`\`to\` must be ${FORMS}`);
  // A raw /, ? or # in a password ends the host early: the user's name would be taken for the host, and the rest printed.
  if ((rest + fragment).includes('@')) {
    throw invalidOption('`to` has an @ after its host: write it as %40, and percent-encode any / ? # of a password');
  }
  if (scheme.toLowerCase() !== 'udp') return httpDestination(scheme, authority, rest);
  const endpoint = /^\/?$/.test(rest + fragment) ? parseEndpoint(authority) : undefined;
  if (!endpoint?.port) throw invalidOption('a UDP `to` must be udp://HOST:PORT, with a port from 1 to 65535');
  return { protocol: 'udp', shown: `udp://${endpointText(endpoint)}`, ...endpoint };
}

export function parseListen(listen: unknown): Endpoint {
  const endpoint = typeof listen === 'string' ? parseEndpoint(listen.trim().replace(/^udp:\/\//i, '')) : undefined;
  if (endpoint) return endpoint;
  const problem = listen === undefined ? 'is missing, and there is no default: give' : 'must be';
  throw invalidOption(`\`listen\` ${problem} HOST:PORT, such as 127.0.0.1:9000, or 0.0.0.0:9000 for every interface`);
}

/** IPv4 is preferred, so that a sender and a receiver that are given one name agree on its address. */
export async function resolveEndpoint({ host, port }: Endpoint): Promise<IpEndpoint> {
  const found = await lookup(host, { all: true }).catch((cause) => {
    throw new SelfsimError('CONNECTION_FAILED', `cannot find the address of ${host} (${cause.code})`, { cause });
  });
  const { address, family } = found.find((each) => each.family === 4) ?? found[0];
  return { host: address, port, family: family === 6 ? 6 : 4 };
}
