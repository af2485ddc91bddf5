// Opens whatever a path names: standard output, a named pipe, a device, or a regular file.
import { closeSync, constants, fstatSync, openSync, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { devNull } from 'node:os';
import type { Writable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { untilAborted } from '../../base/abort.js';
import { completing, type Output, outputFailed } from './output.js';
import { openRegularFile, writeAll } from './regular-file.js';

export const STANDARD_OUTPUT = '-';
const READER_POLL_MS = 20;
/** Names of files that the process has open already. They are written in place, as the shell opened them. */
const OPEN_DESCRIPTOR = /^\/(dev\/stderr|dev\/fd\/\d+|proc\/self\/fd\/\d+)$/;

/** Whether `path` names a file that the process has open, which is added to and never replaced. */
export function isOpenAlready(path: string): boolean {
  return path === STANDARD_OUTPUT || path === '/dev/stdout' || OPEN_DESCRIPTOR.test(path);
}

function isNullDevice(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  return stats.isCharacterDevice() && process.platform !== 'win32' && stats.rdev === statSync(devNull).rdev;
}

function descriptorOutput(name: string, descriptor: number, close: () => void): Output {
  const end = async (): Promise<void> => close();
  const write = (bytes: Uint8Array): Promise<void> =>
    writeAll(descriptor, bytes).catch((error) => Promise.reject(outputFailed(name, error)));
  const output = { isStored: fstatSync(descriptor).isFile(), write, commit: end, discard: end };
  if (!isNullDevice(descriptor)) return output;
  return { ...output, reserve: () => ({ name, descriptor, position: 0 }), rewriteStart: async () => undefined };
}

/** A pipe or terminal. A slow reader holds `write` back, and `close` runs when the output ends either way. */
function streamOutput(name: string, stream: Writable, close: () => void, signal?: AbortSignal): Output {
  // The write's callback gets the error too; with no listener the event would end the process.
  if (stream.listenerCount('error') === 0) stream.on('error', () => undefined);
  const write = (bytes: Uint8Array): Promise<void> =>
    new Promise((resolve, reject) => {
      stream.write(bytes, (error) => (error ? reject(outputFailed(name, error)) : resolve()));
    });
  const end = async (): Promise<void> => close();
  return { write: (bytes) => untilAborted(write(bytes), signal), commit: end, discard: end };
}

function openStandardOutput(signal?: AbortSignal): Output {
  const stats = fstatSync(1);
  const leaveOpen = (): void => undefined;
  // On a file, process.stdout blocks the thread that schedules, and overlooks a short write.
  return stats.isFIFO() || stats.isSocket() || isatty(1)
    ? streamOutput('standard output', process.stdout, leaveOpen, signal)
    : descriptorOutput('standard output', 1, leaveOpen);
}

/** A blocking open or write could not be interrupted, so this polls until the pipe has a reader. */
async function openNamedPipe(path: string, signal?: AbortSignal): Promise<Output> {
  const { Socket } = await import('node:net');
  for (;;) {
    try {
      const socket = new Socket({ fd: openSync(path, constants.O_WRONLY | constants.O_NONBLOCK), readable: false });
      return streamOutput(path, socket, () => socket.destroy(), signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
      await untilAborted(setTimeout(READER_POLL_MS), signal);
    }
  }
}

export async function openOutput(path: string, signal?: AbortSignal): Promise<Output> {
  if (path === STANDARD_OUTPUT || path === '/dev/stdout') return openStandardOutput(signal);
  try {
    const stats = await stat(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
    if (stats?.isFIFO()) return await openNamedPipe(path, signal);
    if (!stats || (stats.isFile() && !OPEN_DESCRIPTOR.test(path))) return await openRegularFile(path, stats);
    const descriptor = openSync(path, 'a');
    return descriptorOutput(path, descriptor, () => closeSync(descriptor));
  } catch (error) {
    throw outputFailed(path, error);
  }
}

export async function writeWholeFile(path: string, content: string): Promise<void> {
  const output = await openOutput(path);
  await completing(output, () => output.write(Buffer.from(content)));
}
