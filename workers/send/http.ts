// HTTP/1.1 through undici's lowest interface, which follows no redirect, uses no proxy and repeats no request.
import { type buildConnector, type Dispatcher, Pool } from 'undici';
import { SKIPPED } from '../../src/wire/batch.js';
import { isBadValue } from '../../src/wire/http/placeholders.js';
import { compileRequest } from '../../src/wire/http/request.js';
import type { HttpJob } from '../wire-messages.js';
import { now } from './clock.js';
import { codeOf, type OpenBatch, type Transport, type TransportEvents, UNREACHABLE_CODES } from './transport.js';

const TIMEOUT_CHECK_MS = 10;
const PLAIN_NAMES: Record<string, string> = { UND_ERR_SOCKET: 'connection closed', UND_ERR_CONNECT_TIMEOUT: 'timeout' };

/** One request, from its dispatch until undici has done with it. */
class Exchange implements Dispatcher.DispatchHandlers {
  private abort?: () => void;
  private isSettled = false;
  private responseBytes = 0;

  constructor(
    private readonly open: OpenBatch,
    private readonly row: number,
    readonly due: number,
    private readonly inFlight: Set<Exchange>,
    private readonly events: TransportEvents,
  ) {}

  /** undici calls this just before it writes the request. */
  onConnect(abort: () => void): void {
    if (this.isSettled) return abort();
    this.abort = abort;
    this.open.outcomes.lateness[this.row] = now() - this.due;
  }

  onHeaders(status: number): boolean {
    if (status >= 200) this.record('status', status);
    return true;
  }

  onData(chunk: Buffer): boolean {
    if (this.responseBytes === 0) this.record('firstByte', now() - this.due);
    this.responseBytes += chunk.length;
    return true;
  }

  onComplete(): void {
    this.inFlight.delete(this);
    this.record('responseBytes', this.responseBytes);
    this.settle();
  }

  onError(error: Error): void {
    this.inFlight.delete(this);
    const code = codeOf(error);
    this.settle(PLAIN_NAMES[code] ?? code);
    if (UNREACHABLE_CODES.includes(code)) this.events.unreachable(code);
  }

  giveUp(reason: string): void {
    if (this.isSettled) return;
    this.settle(reason);
    this.abort?.();
  }

  private record(column: 'status' | 'firstByte' | 'latency' | 'responseBytes', value: number): void {
    const { response } = this.open.outcomes;
    if (response && !this.isSettled) response[column][this.row] = value;
  }

  /** A failure has a latency too. Leaving it out would make a server look faster for not answering. */
  private settle(error?: string): void {
    if (this.isSettled) return;
    this.record('latency', now() - this.due);
    this.isSettled = true;
    if (error) this.open.outcomes.errors.set(this.row, error);
    this.events.settled(this.open);
  }
}

export interface Connections {
  connect: buildConnector.connector;
  /** Closes those that were opened ahead and never used. */
  close(): void;
}

export function httpTransport(job: HttpJob, connections: Connections, given: TransportEvents): Transport {
  const { origin, maxInFlight, timeout, keepGoing } = job;
  const events: TransportEvents = {
    settled: (open) => given.settled(open),
    unreachable: (code) => void (keepGoing || given.unreachable(code)),
  };
  const requestOf = compileRequest(job.request, job.columns);
  // undici's own time-outs are only good to a second, and begin again with every byte.
  const pool = new Pool(origin, { connect: connections.connect, headersTimeout: 0, bodyTimeout: 0 });
  const inFlight = new Set<Exchange>();
  const timer = setInterval(() => {
    const cutOff = now() - timeout;
    for (const exchange of inFlight) {
      if (exchange.due > cutOff) break;
      exchange.giveUp('timeout');
    }
  }, TIMEOUT_CHECK_MS);

  function fail(open: OpenBatch, row: number, reason: string): undefined {
    open.outcomes.errors.set(row, reason);
    events.settled(open);
  }

  return {
    // A response that came meanwhile seems up to this much slower than it was.
    maxSpin: 25e-6,
    send(open, row, due) {
      if (inFlight.size >= maxInFlight) return fail(open, row, SKIPPED);
      try {
        const request = requestOf(open.batch, row);
        const exchange = new Exchange(open, row, due, inFlight, events);
        open.outcomes.bytes[row] = request.body?.length ?? 0;
        inFlight.add(exchange);
        return void pool.dispatch(request as Dispatcher.DispatchOptions, exchange);
      } catch (error) {
        if (isBadValue(error)) return fail(open, row, error.message);
        throw error;
      }
    },
    cancel: () => inFlight.forEach((exchange) => exchange.giveUp('cancelled')),
    async close() {
      clearInterval(timer);
      connections.close();
      await pool.destroy();
    },
  };
}
