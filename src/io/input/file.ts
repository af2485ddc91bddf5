// A file or a stream, inflated if it is gzipped, and handed to the reader of its format.
import { once } from 'node:events';
import { messageOf } from '../../base/errors.js';
import { ByteReader } from '../../formats/byte-reader.js';
import type { InputSettings } from '../../formats/read-options.js';
import { type Contents, type Reader, Reading } from '../../formats/reader.js';
import { openSource, type Source } from '../source.js';

/** A source that is open, and of which nothing has been read yet. */
export interface Opening {
  reading: Reading;
  /** Whether it can be opened again, with the same contents. */
  repeatable: boolean;
  read(): Promise<Contents>;
  close(): Promise<void>;
}

/** Deflate shrinks by up to 1032 times, so this much can swell to 34 MB and no more. */
const PIECE_BYTES = 2 ** 15;
const OUTPUT_BYTES = 2 ** 18;
/** A server may gzip a file that is gzipped already. */
const MAX_LAYERS = 2;

/** Driven by hand and not as a pipeline, which on an error drops what it holds: a cut-off file is good up to the cut. */
async function* gunzip(input: ByteReader, reading: Reading): AsyncGenerator<Buffer> {
  const stream = (await import('node:zlib')).createGunzip({ chunkSize: OUTPUT_BYTES });
  const output: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => undefined;
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  stream.on('error', (error) => {
    failure = error;
    wake();
  });
  const start = (begin: (done: () => void) => void): Promise<void> =>
    new Promise((resolve) => begin((wake = () => resolve())));

  let isPadded = false;
  while (!failure && !isPadded && (await input.fill(1))) {
    const before = stream.bytesWritten;
    const piece = input.bytes.subarray(0, PIECE_BYTES);
    const ready = output.splice(0);
    // The piece is inflated on another thread while the one before it is parsed.
    const inflated = start((done) => stream.write(piece, done));
    yield* ready;
    await inflated;
    input.consume(stream.bytesWritten - before);
    isPadded = stream.bytesWritten - before < piece.length;
  }
  if (!failure && !stream.readableEnded) await once(stream.end(), 'end').catch(() => undefined);
  yield* output;
  if (failure?.code === 'Z_BUF_ERROR') reading.cutOff('in its gzip data');
  else if (failure) throw reading.error(`the gzip data is damaged (${messageOf(failure)})`);
  else await refuseDataAfterPadding(input, reading);
}

/** zlib stops at a zero after a member. Zeros that pad a file are harmless, but data after them would be lost. */
async function refuseDataAfterPadding(input: ByteReader, reading: Reading): Promise<void> {
  for await (const chunk of input.rest()) {
    if (chunk.some((byte) => byte !== 0)) throw reading.error('the gzip data is damaged (zeros between its members)');
  }
}

/** `layers` is how many times the bytes may have been gzipped. */
export async function openFile(
  source: Source,
  settings: InputSettings,
  chooseReader: (bytes: ByteReader, reading: Reading) => Promise<Reader>,
  layers = MAX_LAYERS,
): Promise<Opening> {
  const { name, chunks, repeatable, close, file } = await openSource(source, settings.signal);
  const reading = new Reading(name, settings);
  async function read(): Promise<Contents> {
    let bytes = new ByteReader(chunks, file);
    for (let layer = 0; layer < layers; layer++) {
      if (!(await bytes.fill(2)) || bytes.bytes[0] !== 0x1f || bytes.bytes[1] !== 0x8b) break;
      bytes = new ByteReader(gunzip(bytes, reading));
    }
    return (await chooseReader(bytes, reading))(bytes, reading);
  }
  return { reading, repeatable, read, close };
}
