import { isIP } from 'node:net';
import { invalidOption } from '../../src/base/errors.js';

const DEFAULT_PORT = 6379;

export interface Address {
  /** The URL without its user and password. Nothing else is ever printed. */
  shown: string;
  options: { host: string; port: number; db: number; username?: string; password?: string; tls?: object };
}

function addressOf(url: URL): Address | undefined {
  const { protocol, hostname, pathname, search, hash } = url;
  // A raw /, ? or # in a password ends the host early, and would leave a part of the password in its place.
  if (!/^rediss?:$/.test(protocol) || hostname === '' || !/^(\/\d*)?$/.test(pathname + search + hash)) return undefined;
  const port = url.port === '' ? DEFAULT_PORT : Number(url.port);
  const host = hostname.replace(/^\[(.*)\]$/, '$1');
  return {
    shown: `${protocol}//${hostname}:${port}${pathname}`,
    options: {
      host,
      port,
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || process.env.SELFSIM_REDIS_PASSWORD,
      // Node sends a server name only when told to, and hosted servers route by it. An IP address is not a valid one.
      ...(protocol === 'rediss:' && { tls: isIP(host) ? {} : { servername: host } }),
    },
  };
}

export function parseAddress(text: string): Address {
  try {
    const address = addressOf(new URL(text));
    if (address) return address;
  } catch {
    // The error of `new URL` would quote the password.
  }
  throw invalidOption(
    '`redis` must be a URL such as redis://host:6379 or rediss://user:password@host:6380/0, with any / ? # % of the password percent-encoded',
  );
}

/** Hides the user and password of any Redis URL in `text`, such as a message that quotes a mistyped flag. */
export function withoutCredentials(text: string): string {
  return text.replace(/(rediss?:\/\/).*@/gi, '$1…@');
}
