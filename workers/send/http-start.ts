// What is done before the clock starts, so that the first requests are not late.
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { buildConnector } from 'undici';
import { type Batch, emptyOutcomes } from '../../src/wire/batch.js';
import { valueOf } from '../../src/wire/http/request.js';
import type { HttpJob, Start } from '../wire-messages.js';
import { now } from './clock.js';
import { type Connections, httpTransport } from './http.js';
import type { Transport, TransportEvents } from './transport.js';

/** The rehearsal has as many requests as the busiest second, up to this many, and sends a few at a time. */
const MAX_REHEARSAL = 4000;
const REHEARSED_AT_ONCE = 4;
/** Enough connections are opened ahead for responses that take this many seconds, up to a limit. */
const READY_FOR_LATENCY = 0.01;
const MAX_READY_CONNECTIONS = 64;
/** A server with a short backlog leaves some of them waiting. The run starts without those. */
const READY_WAIT_MS = 500;
/** The seconds that one of a name's addresses has to answer in: enough for TCP to try a second time. */
const ADDRESS_WAIT = 2;

const CONTINUE = Buffer.from('HTTP/1.1 100');
const RESPONSE = 'HTTP/1.1 200 OK\r\nconnection: keep-alive\r\ncontent-length: 2\r\n\r\nok';

/** A connection that never leaves this thread, and answers every request that is written to it. */
function connectionInMemory(): Socket {
  const stream = new Duplex({
    read: () => undefined,
    writev(_chunks, done) {
      setImmediate(() => stream.push(RESPONSE));
      done();
    },
  });
  return Object.assign(stream, { ref: () => stream, unref: () => stream }) as unknown as Socket;
}

/** Sends requests in memory, so that V8 compiles undici and its WebAssembly parser before the real ones are due. */
async function rehearse(job: HttpJob, requests: number): Promise<void> {
  const body = job.request.body === undefined ? undefined : '{{fill:100}}';
  const request = { method: body ? 'POST' : 'GET', path: '/{{sequence}}', headers: [], body };
  const transport = httpTransport(
    { ...job, request, columns: {}, maxInFlight: Infinity },
    { connect: (_options, done) => done(null, connectionInMemory()), close: () => undefined },
    { settled: (open) => void open.unsettled--, unreachable: () => undefined },
  );
  const open = { batch: { firstSequence: 0 } as Batch, outcomes: emptyOutcomes(requests, true), unsettled: 0 };
  for (let row = 0; row < requests; row++) {
    open.unsettled++;
    void transport.send(open, row, now());
    const allowed = row === requests - 1 ? 0 : REHEARSED_AT_ONCE - 1;
    while (open.unsettled > allowed) await nextTurn();
  }
  await transport.close();
}

/**
 * A client must accept a 100 Continue that it did not ask for (RFC 9110, section 15.2), and undici fails on that one
 * status. So it is shown a 102, which it passes over. A body that holds the same text keeps its length, and is not read.
 */
function acceptContinue(socket: Socket): void {
  const read = socket.read.bind(socket);
  socket.read = (size): Buffer | null => {
    const chunk: Buffer | null = read(size);
    for (let at = 0; chunk && (at = chunk.indexOf(CONTINUE, at)) >= 0;) chunk.write('2', (at += CONTINUE.length) - 1);
    return chunk;
  };
}

/**
 * Only the first connection tries a name's addresses in turn, and the others take the one that answered. Otherwise a
 * server that is slow to accept would be left for an address where nothing listens.
 */
function connectorToOneAddress(timeout: number): buildConnector.connector {
  const autoSelectFamilyAttemptTimeout = Math.ceil(1000 * Math.min(ADDRESS_WAIT, timeout / 2));
  const settings = { timeout: 1000 * timeout, autoSelectFamily: true, autoSelectFamilyAttemptTimeout };
  const connect = buildConnector(settings as buildConnector.BuildOptions);
  let address: string | undefined;
  return (options, done) =>
    connect({ ...options, hostname: address ?? options.hostname }, (error, socket) => {
      if (error) return done(error, null);
      address ??= socket.remoteAddress;
      acceptContinue(socket);
      done(null, socket);
    });
}

/** Opens connections and sends nothing on them. Unless the job keeps going, it throws if none can be opened. */
async function openConnections({ origin, request, timeout, keepGoing }: HttpJob, count: number): Promise<Connections> {
  const connectAnew = connectorToOneAddress(timeout);
  const { host, hostname, protocol, port } = new URL(origin);
  // A Host header also names the server to TLS, so one with a placeholder leaves no name to connect under.
  const named = protocol === 'https:' ? valueOf(request.headers, 'host') : undefined;
  if (named?.includes('{{')) return { connect: connectAnew, close: () => undefined };
  const target = { host: named ?? host, hostname: hostname.replace(/^\[|\]$/g, ''), protocol, port };
  const ready = new Set<Socket>();
  const open = (): Promise<void> =>
    new Promise((resolve, reject) => {
      connectAnew(target, (error, socket) => {
        if (error) return reject(error);
        ready.add(socket.once('close', () => ready.delete(socket)));
        resolve();
      });
    });
  // The first goes alone, so that a destination that refuses is asked only once.
  await open().then(
    () => Promise.race([Promise.allSettled(Array.from({ length: count - 1 }, open)), delay(READY_WAIT_MS)]),
    (error) => keepGoing || Promise.reject(error),
  );

  return {
    connect(options, done) {
      const socket = [...ready].find((each) => each.readyState === 'open' && each.readableLength === 0);
      if (!socket) return connectAnew(options, done);
      ready.delete(socket);
      done(null, socket);
    },
    close: () => ready.forEach((socket) => socket.destroy()),
  };
}

export async function startHttp(
  job: HttpJob,
  { packets, peakRate }: Start,
  events: TransportEvents,
): Promise<Transport> {
  await rehearse(job, Math.ceil(Math.min(MAX_REHEARSAL, packets, peakRate)));
  const count = Math.ceil(Math.min(MAX_READY_CONNECTIONS, job.maxInFlight, packets, peakRate * READY_FOR_LATENCY));
  return httpTransport(job, await openConnections(job, count), events);
}
