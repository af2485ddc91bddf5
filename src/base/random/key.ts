import { createHash, randomInt } from 'node:crypto';
import seedrandom from 'seedrandom';

/** Changes only if a seed's trace ever has to. Summaries, msgpack files and sweep jobs carry it. */
export const STREAM_VERSION = 1;

/** The master key of a seed: four 32-bit words, from which every stream of a trace is derived. */
export function deriveKey(seed: string): Uint32Array {
  // RC4 repeats its key, so "1" and "11" would be one seed without the delimiters. seedrandom keeps only the low
  // byte of each character and folds long keys, so the text is first hashed.
  const digest = createHash('sha256').update(seed, 'utf16le').digest('hex');
  const random = seedrandom(`selfsim:${digest}\0`);
  return Uint32Array.from({ length: 4 }, () => random.int32());
}

export function randomSeed(): string {
  return String(randomInt(2 ** 48 - 1));
}
