// The bytes of a file, of standard input, or of a caller's stream.
import { fstatSync } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { isUint8Array } from 'node:util/types';
import { untilAborted } from '../base/abort.js';
import { invalidInput, invalidOption, SelfsimError, systemReason } from '../base/errors.js';
import { quote } from '../base/text.js';
import type { SeekableFile } from '../formats/byte-reader.js';
import { isUrl, pathOf } from './path.js';

/** The path of a file or of a split trace's folder, `-` for standard input, the bytes of a file, or a stream of them. */
export type Source = string | URL | Uint8Array | AsyncIterable<Uint8Array | string>;

interface Bytes {
  name: string;
  /** Each is good until the next is asked for. */
  chunks: AsyncIterable<Uint8Array>;
  /** Whether the source can be opened again, with the same bytes. */
  repeatable: boolean;
  file?: SeekableFile;
  close(): Promise<void>;
}

const CHUNK_BYTES = 2 ** 20;

/** Node's "ENOENT: no such file or directory, open 'x'" as an error about the user's own path. */
function cannotRead(name: string, cause: unknown): SelfsimError {
  if (cause instanceof SelfsimError) return cause;
  const reason = (cause as NodeJS.ErrnoException)?.code === 'EISDIR' ? 'it is a folder' : systemReason(cause);
  return new SelfsimError('INVALID_INPUT', `cannot read ${name}: ${reason}`, { cause });
}

/** Two buffers take turns, so that the system fills one while the other is parsed, and no garbage is made. */
async function* chunksOfFile(file: FileHandle): AsyncGenerator<Uint8Array> {
  const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(CHUNK_BYTES));
  for (let turn = 0, next = file.read(buffers[0], 0, CHUNK_BYTES); ; turn = 1 - turn) {
    const { bytesRead } = await next;
    if (bytesRead === 0) return;
    next = file.read(buffers[1 - turn], 0, CHUNK_BYTES);
    // If the caller leaves now, nobody waits for it.
    next.catch(() => undefined);
    yield buffers[turn].subarray(0, bytesRead);
  }
}

function seekableFile(file: FileHandle, size: number, name: string): SeekableFile {
  async function readAt(position: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, size - position)));
    let held = 0;
    for (let count = 1; count > 0 && held < bytes.length; held += count) {
      count = (await file.read(bytes, held, bytes.length - held, position + held)).bytesRead;
    }
    return bytes.subarray(0, held);
  }
  return {
    size,
    readAt: (position, length) => readAt(position, length).catch((error) => Promise.reject(cannotRead(name, error))),
  };
}

async function* chunksOfBytes(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** Puts the source's name in its failures, and stops waiting for a stalled source when `signal` is aborted. */
function guarded(
  name: string,
  source: AsyncIterable<unknown>,
  repeatable: boolean,
  signal?: AbortSignal,
  release?: () => unknown,
): Bytes {
  const iterator = source[Symbol.asyncIterator]();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    while (true) {
      const { done, value } = await untilAborted(iterator.next(), signal).catch((error) =>
        Promise.reject(cannotRead(name, error)),
      );
      if (done) return;
      if (typeof value === 'string') yield Buffer.from(value);
      else if (isUint8Array(value)) yield value;
      else throw invalidInput(`a stream must give bytes or text, not ${quote(value)}`);
    }
  }
  async function close(): Promise<void> {
    // Not awaited: a generator that is stalled would not answer.
    iterator.return?.().catch(() => undefined);
    await release?.();
  }
  return { name, chunks: chunks(), repeatable, close };
}

function ofStream(name: string, stream: AsyncIterable<unknown>, signal?: AbortSignal): Bytes {
  return guarded(name, stream, false, signal, () => (stream as { destroy?(): unknown }).destroy?.());
}

/** The path of `source`, if it is a folder. */
export async function folderNamedBy(source: Source): Promise<string | undefined> {
  if (source === '-' || !(typeof source === 'string' || isUrl(source))) return undefined;
  try {
    const path = pathOf(source);
    return (await stat(path)).isDirectory() ? path : undefined;
  } catch {
    // `openSource` says what is wrong with it.
    return undefined;
  }
}

export async function openSource(source: Source, signal?: AbortSignal): Promise<Bytes> {
  if (isUint8Array(source)) {
    const bytes = Buffer.from(source.buffer, source.byteOffset, source.length);
    const file = { size: bytes.length, readAt: async (at: number, length: number) => bytes.subarray(at, at + length) };
    return { ...guarded('the input', chunksOfBytes(source), true, signal), file };
  }
  if (source === '-') {
    if (isatty(0)) throw invalidInput('standard input is a terminal: pipe a trace into it, or name a file');
    if (fstatSync(0).isDirectory()) throw invalidInput('cannot read standard input: it is a folder');
    return ofStream('standard input', process.stdin, signal);
  }
  if (typeof source === 'string' || isUrl(source)) {
    try {
      const path = typeof source === 'string' ? source : fileURLToPath(source);
      const opening = open(path);
      const file = await untilAborted(opening, signal).catch((error) => {
        // A named pipe may open long after the abort.
        opening.then((late) => late.close()).catch(() => undefined);
        throw error;
      });
      const stats = await file.stat();
      const seekable = stats.isFile() ? seekableFile(file, stats.size, path) : undefined;
      return { ...guarded(path, chunksOfFile(file), stats.isFile(), signal, () => file.close()), file: seekable };
    } catch (error) {
      throw cannotRead(String(source) || '""', error);
    }
  }
  if (typeof source?.[Symbol.asyncIterator] === 'function') return ofStream('the input', source, signal);
  throw invalidOption(
    `the input must be a path, a Uint8Array, a stream of bytes, a trace or arrays, not ${quote(source)}`,
  );
}

/** Keeps a stream that fails before it is read from ending the process. Reading it throws the same error later. */
export function deferErrors(source: unknown): void {
  (source as { on?(event: string, listener: () => void): void } | undefined)?.on?.('error', () => undefined);
}
