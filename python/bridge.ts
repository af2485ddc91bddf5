// The Python package's child process: it reads one call of the library from standard input, and writes the replies.
// A message is its length in four bytes, that much JSON, and then the bytes of each array that the JSON stands in for.
import { readSync } from 'node:fs';
import { isTypedArray } from 'node:util/types';
import { Worker } from 'node:worker_threads';
import { analyze, compare, dimension, fit, generate, SelfsimError, simulateQueue, tail } from '../index.js';
import type { ModelSpec, Paths, Trace } from '../index.js';
import { checkFitsInMemory } from '../src/trace/join-slices.js';

/** Standard input ends when Python does. A thread waits for that, because an analysis blocks the main one. */
const WATCHDOG = `require('node:fs').readSync(0, Buffer.alloc(1)); process.kill(process.pid, 'SIGKILL');`;
/** The most that is read or written at once: Node refuses 2 GiB. */
const MAX_CHUNK = 2 ** 30;

function read(length: number): ArrayBuffer {
  const buffer = new ArrayBuffer(length);
  for (let at = 0, count; at < length; at += count) {
    count = readSync(0, new Uint8Array(buffer, at, Math.min(length - at, MAX_CHUNK)));
    if (count === 0) process.exit(1);
  }
  return buffer;
}

function receive(): { name: keyof typeof CALLS; args: unknown[] } {
  const text = Buffer.from(read(Buffer.from(read(4)).readUInt32LE())).toString();
  return JSON.parse(text, (_, value) => {
    if (!value?.$as) return value;
    const buffer = read(value.bytes);
    // Given without a promise, these would be a series to `analyze` and `tail`.
    if (value.$as === 'file') return Promise.resolve(new Uint8Array(buffer));
    const numbers = new Float64Array(buffer);
    return value.$as === 'array' ? numbers : value.$as === 'list' ? Array.from(numbers) : numbers[0];
  });
}

async function send(message: object): Promise<void> {
  const chunks: Uint8Array[] = [];
  const text = JSON.stringify(message, (_, value) => {
    if (!isTypedArray(value)) return value;
    for (let at = 0; at < value.byteLength; at += MAX_CHUNK) {
      chunks.push(new Uint8Array(value.buffer, value.byteOffset + at, Math.min(value.byteLength - at, MAX_CHUNK)));
    }
    return { $dtype: value.constructor.name.replace('Array', '').toLowerCase(), length: value.length };
  });
  const head = Buffer.from(`\0\0\0\0${text}`);
  head.writeUInt32LE(head.length - 4);
  for (const chunk of [head, ...chunks]) await new Promise((written) => process.stdout.write(chunk, written));
}

async function sendSlices(trace: Trace | Paths): Promise<void> {
  for await (const slice of trace) await send({ slice: 'value' in slice ? slice.value : slice });
}

async function sendWhole(trace: Trace | Paths): Promise<void> {
  if ('paths' in trace) {
    const [first] = await trace.toArray();
    await send({ shape: [trace.paths, trace.samples] });
    await send({ slice: new Float64Array(first.buffer) });
  } else if (trace.kind === 'series' && trace.info.end !== undefined) {
    checkFitsInMemory(trace.info.end - trace.info.start);
    // Python reads each slice into its place while the next ones are made.
    await send({ shape: [trace.info.end - trace.info.start] });
    await sendSlices(trace);
  } else {
    await send({ slice: await trace.toArray() });
  }
}

function generating(deliver: typeof sendSlices) {
  return async (model: ModelSpec, options: object): Promise<{ notes?: string[] }> => {
    const trace = generate(model, options);
    await deliver(trace);
    return { notes: trace.summary?.warnings };
  };
}

const CALLS = {
  generate: generating(sendWhole),
  slices: generating(sendSlices),
  analyze,
  tail,
  fit,
  queue: simulateQueue,
  dimension,
  compare,
};

async function answer(): Promise<void> {
  const { name, args } = receive();
  new Worker(WATCHDOG, { eval: true });
  const result: { notes?: string[] } = await Reflect.apply(CALLS[name], undefined, args);
  await send({ result, notes: result.notes ?? [] });
}

process.stdout.on('error', () => process.kill(process.pid, 'SIGKILL'));
answer().catch((error) => {
  const { code, message, stack } = error as SelfsimError;
  return send({ error: error instanceof SelfsimError ? { code, message } : { message: stack } });
});
