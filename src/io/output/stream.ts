import type { Writable } from 'node:stream';
import { untilAborted } from '../../base/abort.js';
import { type Output, outputFailed } from './output.js';

/** A pipe or terminal. A slow reader holds `write` back, and `close` runs when the output ends either way. */
export function streamOutput(name: string, stream: Writable, close: () => void, signal?: AbortSignal): Output {
  // The write's callback gets the error too; with no listener the event would end the process.
  if (stream.listenerCount('error') === 0) stream.on('error', () => undefined);
  const write = (bytes: Uint8Array): Promise<void> =>
    new Promise((resolve, reject) => {
      stream.write(bytes, (error) => (error ? reject(outputFailed(name, error)) : resolve()));
    });
  const end = async (): Promise<void> => close();
  return { write: (bytes) => untilAborted(write(bytes), signal), commit: end, discard: end };
}
