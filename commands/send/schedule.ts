// What a run of `send` will do: its thread's job, and its batches. Their beginning is read ahead, which gives the rate
// to state, and finds a bad file before any of it is sent.
import { isIPv6 } from 'node:net';
import { invalidInput, invalidOption, aborted } from '../../src/base/errors.js';
import type { Noted } from '../../src/base/notes.js';
import { randomSeed } from '../../src/base/random/key.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import { readTextFile } from '../../src/io/json-file.js';
import {
  type Destination,
  type HttpDestination,
  resolveEndpoint,
  type UdpDestination,
} from '../../src/wire/address.js';
import { type Batch, batchesOf, type Extent, RateSurvey, type SendPlan } from '../../src/wire/batch.js';
import { defaultOverhead, checkSizes } from '../../src/wire/datagram.js';
import { onlyRequests } from '../../src/wire/http/logged.js';
import { checkMarks, compileRequest, placeholdersOf, requestSpec } from '../../src/wire/http/request.js';
import { HTTP_DEFAULTS, type WireSettings } from '../../src/wire/send-options.js';
import type { HttpJob, SendJob, UdpJob } from '../../workers/wire-messages.js';
import type { Packets } from './input.js';

async function readBody({ body, bodyFile }: WireSettings): Promise<string | undefined> {
  if (body !== undefined && typeof body !== 'string')
    throw invalidOption('`body` must be text, such as JSON.stringify makes');
  if (bodyFile === undefined) return body;
  if (body !== undefined) throw invalidOption('give `body` or `bodyFile`, not both');
  // Standard input is the trace's.
  return (await readTextFile(bodyFile === '-' ? './-' : bodyFile, 'a body')).text;
}

type Settings = WireSettings & { seed?: string };

async function httpJob(destination: HttpDestination, settings: Settings, packets: Packets): Promise<HttpJob> {
  const request = requestSpec(destination, { ...settings, body: await readBody(settings) });
  const hasWords = placeholdersOf(request).some((name) => name.startsWith('words:'));
  const columns = { ...packets.columns, seed: hasWords ? (packets.seed ?? settings.seed ?? randomSeed()) : undefined };
  // This refuses a placeholder that names nothing.
  compileRequest(request, columns);
  const { maxInFlight = HTTP_DEFAULTS.maxInFlight, timeout = HTTP_DEFAULTS.timeout, keepGoing = false } = settings;
  return { protocol: 'http', origin: destination.origin, request, columns, maxInFlight, timeout, keepGoing };
}

async function udpJob(destination: UdpDestination, settings: WireSettings, packets: Packets): Promise<UdpJob> {
  if (packets.columns.sizeless) throw invalidInput('these arrivals have no sizes: give `sizeColumn` or `packetSize`');
  const { host, port } = destination;
  // A dry run does not even ask a name server.
  const endpoint = settings.dryRun
    ? { host, port, family: isIPv6(host) ? (6 as const) : (4 as const) }
    : await resolveEndpoint(destination);
  const { overhead = defaultOverhead(endpoint.family, packets.linkHeader), keepGoing = false } = settings;
  return { protocol: 'udp', endpoint, overhead, keepGoing };
}

function seedOf(packets: Packets, job: SendJob): string | undefined {
  return packets.seed ?? (job.protocol === 'http' ? job.columns.seed : undefined);
}

export async function makeJob(destination: Destination, settings: Settings, packets: Packets): Promise<SendJob> {
  const job = await (destination.protocol === 'udp'
    ? udpJob(destination, settings, packets)
    : httpJob(destination, settings, packets));
  if (settings.seed !== undefined && seedOf(packets, job) === undefined) {
    throw invalidOption('`seed` is for a model, a series or {{words}}');
  }
  return job;
}

/** The most that is read before the start. A sparse trace has few packets in a batch. */
const READ_AHEAD = { packets: 2 ** 20, batches: 2 ** 13 };
/** The marks are judged by about this many requests. */
const MARK_SAMPLE = 1000;

export class Schedule {
  private readonly source: AsyncGenerator<Batch>;
  private readonly ahead: Batch[] = [];
  private readonly survey = new RateSurvey();
  private readonly warningCounts = new WarningCounts();

  constructor(
    private readonly packets: Packets,
    private readonly job: SendJob,
    extent: Extent,
    private readonly signal: AbortSignal,
  ) {
    const isLogged = job.protocol === 'http' && (job.request.methodMark ?? job.request.pathMark);
    const blocks = isLogged ? onlyRequests(packets.blocks, job.request, this.warningCounts.add) : packets.blocks;
    this.source = batchesOf(blocks, extent);
  }

  /** A dry run reads all of the trace, and keeps none. */
  async readAhead(isDryRun: boolean): Promise<void> {
    const first: Batch[] = [];
    let rows = 0;
    for (let batch; (batch = await this.next());) {
      if (rows < MARK_SAMPLE) first.push(batch);
      rows += batch.time.length;
      if (!isDryRun && (this.ahead.push(batch) >= READ_AHEAD.batches || rows >= READ_AHEAD.packets)) break;
    }
    if (rows === 0) throw invalidInput('there is nothing to send: the trace has no packets');
    if (this.job.protocol === 'http') checkMarks(this.job.request, first);
  }

  /** Of all that has been read so far. */
  plan(to: string): Noted<SendPlan> {
    const { job, packets } = this;
    const seed = seedOf(packets, job);
    return {
      to,
      ...(job.protocol === 'udp' ? { overhead: job.overhead } : { method: job.request.method }),
      ...this.survey.figures(),
      read: packets.read(),
      ...(seed !== undefined && { seed }),
      notes: [...packets.notes(), ...this.warningCounts.notes()],
    };
  }

  async *batches(): AsyncGenerator<Batch> {
    for (let batch; (batch = this.ahead.shift() ?? (await this.next()));) yield batch;
  }

  /** A generated trace holds its workers until this is called. */
  async close(): Promise<void> {
    await this.source.return(undefined);
  }

  private async next(): Promise<Batch | undefined> {
    if (this.signal.aborted) throw aborted(this.signal);
    const { value: batch, done } = await this.source.next();
    if (done) return undefined;
    const { job, warningCounts } = this;
    const isUdp = job.protocol === 'udp';
    this.survey.add(batch, isUdp ? checkSizes(batch.size, job.overhead, job.endpoint.family, warningCounts.add) : 0);
    return batch;
  }
}
