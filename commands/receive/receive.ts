import * as v from 'valibot';
import { startTimingThread } from '../../coordinator/pool/timing-thread.js';
import { aborted, invalidOption, messageOf, SelfsimError } from '../../src/base/errors.js';
import { type Note, note, published } from '../../src/base/notes.js';
import { signalField } from '../../src/base/options/call-options.js';
import { seconds, text } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { chooseEncoding, outputSchema } from '../../src/formats/choose.js';
import { refuseOtherKind } from '../../src/io/overwrite.js';
import { pathOf } from '../../src/io/path.js';
import { endpointText, parseListen, resolveEndpoint } from '../../src/wire/address.js';
import { type ReceiveSummary, receiveNotes } from '../../src/wire/summary.js';
import type { FromReceiver, ReceiveJob } from '../../workers/wire-messages.js';
import { Recorder } from '../send/recorder.js';

export const listenSchema = v.strictObject({
  listen: v.optional(text('the address to listen on, and no other; port 0 takes a free one', 'host:port')),
  idle: v.optional(seconds('stop if a sender has begun, and then nothing comes for this long'), '30s'),
  duration: v.optional(seconds('stop after this long in any case')),
});

const schema = v.strictObject({
  ...listenSchema.entries,
  /** A file for the packets as they came, in any format that holds packets. */
  output: v.optional(v.custom<string | URL>(() => true)),
  ...outputSchema.entries,
  signal: signalField,
});

export type ReceiveOptions = v.InferInput<typeof schema> & { listen: string };

export interface Receiver {
  /** Where it listens, as `send` takes it: udp://127.0.0.1:9000. */
  url: string;
  /** Resolves when the receiver has stopped and its file is whole. An aborted `signal` stops it, and is no failure. */
  summary: Promise<ReceiveSummary>;
}

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'another program listens there',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  EACCES: 'permission is denied',
};

/**
 * Listens for what `send` sends over UDP, and resolves as soon as it does. It stops after the last packet.
 *
 * @example
 * const receiver = await receive({ listen: '127.0.0.1:0', output: 'received.msgpack' });
 * await send('trace.msgpack', { to: receiver.url });
 * const { lost, reordered, delayVariation } = await receiver.summary;
 */
export async function receive(options: ReceiveOptions): Promise<Receiver> {
  const { listen, idle, duration, output, signal, ...outputOptions } = parseOptions(schema, options ?? {});
  const endpoint = await resolveEndpoint(parseListen(listen));
  const path = output === undefined ? undefined : pathOf(output);
  const unused = Object.entries(outputOptions).find(([, value]) => value !== undefined);
  if (path === undefined && unused) throw invalidOption(`\`${unused[0]}\` needs \`output\``);
  await refuseOtherKind('`output`', path, 'a trace of packets');
  if (signal?.aborted) throw aborted(signal);

  const halt = new AbortController();
  const stop = (): void => halt.abort();
  signal?.addEventListener('abort', stop);
  const recorder =
    path === undefined
      ? undefined
      : await Recorder.open(path, chooseEncoding(path, outputOptions), { kind: 'packets', start: 0 }, stop);
  const job: ReceiveJob = { endpoint, records: recorder !== undefined, idle, duration };
  const worker = startTimingThread('receive', job);
  if (halt.signal.aborted) worker.postMessage('stop');
  halt.signal.addEventListener('abort', () => worker.postMessage('stop'));

  let onListening: (port: number) => void;
  const listening = new Promise<number>((resolve) => (onListening = resolve));
  const notes: Note[] = [];
  const heard = new Promise<Omit<ReceiveSummary, 'warnings'>>((resolve, reject) => {
    worker.on('error', (cause) => {
      reject(new SelfsimError('WORKER_FAILED', `the receiving thread failed: ${messageOf(cause)}`, { cause }));
    });
    worker.on('message', (message: FromReceiver) => {
      if ('port' in message) return onListening(message.port);
      if ('counts' in message) return resolve({ ...message.counts, ended: message.ended });
      if ('listenError' in message) {
        const reason = LISTEN_PROBLEMS[message.listenError] ?? message.listenError;
        return reject(new SelfsimError('CONNECTION_FAILED', `cannot listen on ${endpointText(endpoint)}: ${reason}`));
      }
      recorder?.add(message);
      if (!recorder?.isOverrun || halt.signal.aborted) return;
      notes.push(note('slow-output', `stopped, because ${path} is written more slowly than the packets come`));
      stop();
    });
  });
  const summary = heard
    .finally(async () => {
      signal?.removeEventListener('abort', stop);
      await worker.terminate();
      notes.push(...((await recorder?.finish()) ?? []));
    })
    .then((result) => published({ ...result, notes: [...receiveNotes(result), ...notes] }));
  // The race also keeps a failure from counting as unhandled while the caller is busy sending.
  const port = await Promise.race([listening, summary.then(() => listening)]);
  return { url: `udp://${endpointText({ ...endpoint, port })}`, summary };
}
