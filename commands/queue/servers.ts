// Requests through one queue before several servers.
import { stopIfAborted } from '../../src/base/abort.js';
import type { Noted } from '../../src/base/notes.js';
import { randomSeed } from '../../src/base/random/key.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { poolNotes } from '../../src/queue/notes.js';
import { chartedServers, type Requests, servePool, waitCurves } from '../../src/queue/server-pool.js';
import type { Service } from '../../src/queue/service.js';
import type { ServersSummary } from '../../src/queue/summary.js';
import { fitTraffic } from '../fit/fit.js';
import type { Given, Opened, OpenSettings } from '../open/inputs.js';
import { runModel } from '../open/model.js';
import { open } from '../open/open.js';
import { readRequests } from '../open/requests.js';

export const CHARTED_PERCENTILES = [50, 90, 99];
/** A twin's sizes are whole numbers of 32 bits. As service times, their mean is this many units unless the longest would not fit. */
const TWIN_UNITS = { mean: 1e4, longest: 1e9 };

/** The requests as packets whose sizes are their service times, in units of `unit` seconds. */
function asPackets({ blocks, totals }: Requests): { packets: Traffic; unit: number } {
  const longest = Math.max(...blocks.map(({ service }) => service.reduce((most, each) => Math.max(most, each), 0)));
  const unit = Math.max(totals.meanService / TWIN_UNITS.mean, longest / TWIN_UNITS.longest);
  const [time, size] = [new Float64Array(totals.requests), new Uint32Array(totals.requests)];
  let at = 0;
  for (const block of blocks) {
    time.set(block.time, at);
    for (const seconds of block.service) size[at++] = Math.round(seconds / unit);
  }
  return { packets: { time, size }, unit };
}

export interface OpenedRequests {
  input: Opened;
  /** As it applies to `input`. */
  service: Service;
  /** If `input` is a twin that was fitted: the log in that twin's units, spread already if it is to be, and what it could show. */
  log?: { packets: Traffic; shortestBurst?: number };
}

/** Opens a log or a model. The twin that `scale` needs has the service time for its size, and so is fitted and scored on that. */
export async function openRequests(given: Given, settings: OpenSettings, service: Service): Promise<OpenedRequests> {
  let fitted: Omit<OpenedRequests, 'input'> | undefined;
  const input = await open(given, {
    as: 'offered',
    length: settings.duration,
    settings,
    async fit(traffic, options) {
      const log = await readRequests(traffic, { ...options, seed: 'twin' }, service);
      const { packets, unit } = asPackets(log);
      fitted = { service: [{ seconds: unit, column: 'size' }], log: { packets, shortestBurst: log.shortestBurst } };
      const { model } = await fitTraffic(packets, { spread: false, signal: settings.signal });
      return { model: { ...model, words: { arrival: 'request', size: 'byte' } }, notes: log.notes };
    },
  });
  return { input, service, ...fitted };
}

export interface PoolStudy {
  summary: Noted<ServersSummary>;
  /** For a report: numbers of servers, and for each of `CHARTED_PERCENTILES` the waits with them. */
  counts: number[];
  waits: number[][];
}

export async function studyPools(
  { input, service }: OpenedRequests,
  settings: OpenSettings,
  servers: number[],
  withCurves: boolean,
): Promise<PoolStudy> {
  const { seed = randomSeed(), signal } = settings;
  const [traffic, reading] = input.run ? await runModel(input.run, { seed, signal }, false) : [input.traffic, settings];
  const requests = await readRequests(traffic, reading, service);
  const { totals } = requests;
  const results = [];
  for (const count of servers) {
    await stopIfAborted(signal);
    results.push(servePool(requests, count).result);
  }
  const origin = input.run
    ? { read: input.read, seed }
    : { read: requests.read, ...(requests.seed && { seed: requests.seed }) };
  const notes = [...(input.run ? input.notes : []), ...requests.notes, ...poolNotes(results, totals)];
  const counts = withCurves ? chartedServers(totals, servers) : [];
  return {
    summary: { results, input: totals, ...origin, notes },
    counts,
    waits: waitCurves(requests, counts, CHARTED_PERCENTILES),
  };
}
