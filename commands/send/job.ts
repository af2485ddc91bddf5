// Checks the options of a protocol against the trace, and makes the sending thread's job of them.
import { isIPv6 } from 'node:net';
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { readWholeFile } from '../../src/io/json-file.js';
import {
  type Destination,
  type HttpDestination,
  resolveEndpoint,
  type UdpDestination,
} from '../../src/wire/address.js';
import { compileRequest, requestSpec } from '../../src/wire/http/request.js';
import { HTTP_DEFAULTS, type WireSettings } from '../../src/wire/send-options.js';
import { defaultOverhead } from '../../src/wire/sizes.js';
import type { HttpJob, SendJob, UdpJob } from '../../workers/wire-messages.js';
import type { Packets } from './input.js';

async function bodyOf({ body, bodyFile }: WireSettings): Promise<string | undefined> {
  if (body !== undefined && typeof body !== 'string')
    throw invalidOption('`body` must be text, such as JSON.stringify makes');
  if (bodyFile === undefined) return body;
  if (body !== undefined) throw invalidOption('give `body` or `bodyFile`, not both');
  // Standard input is the trace's.
  const bytes = await readWholeFile(bodyFile === '-' ? './-' : bodyFile, 'a body');
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    // The message below says it.
  }
  throw invalidInput(`${bodyFile} is not text in UTF-8, or in UTF-16 with a byte-order mark`);
}

async function httpJob(destination: HttpDestination, settings: WireSettings, { columns }: Packets): Promise<HttpJob> {
  const request = requestSpec(destination, { ...settings, body: await bodyOf(settings) });
  // This refuses a placeholder that names nothing.
  compileRequest(request, columns);
  const { maxInFlight = HTTP_DEFAULTS.maxInFlight, timeout = HTTP_DEFAULTS.timeout, keepGoing = false } = settings;
  return { protocol: 'http', origin: destination.origin, request, columns, maxInFlight, timeout, keepGoing };
}

async function udpJob(destination: UdpDestination, settings: WireSettings, packets: Packets): Promise<UdpJob> {
  if (packets.columns.sizeless) throw invalidInput('these packets have no sizes: give `sizeColumn` or `packetSize`');
  const { host, port } = destination;
  // A dry run does not even ask a name server.
  const endpoint = settings.dryRun
    ? { host, port, family: isIPv6(host) ? (6 as const) : (4 as const) }
    : await resolveEndpoint(destination);
  const { overhead = defaultOverhead(endpoint.family, packets.format), keepGoing = false } = settings;
  return { protocol: 'udp', endpoint, overhead, keepGoing };
}

export function jobOf(destination: Destination, settings: WireSettings, packets: Packets): Promise<SendJob> {
  return destination.protocol === 'udp'
    ? udpJob(destination, settings, packets)
    : httpJob(destination, settings, packets);
}
