import { type Field, field } from '../base/options/fields.js';
import { parseNumber } from '../base/options/quantity.js';

/** Packet sizes in bytes, each with its share of the packets. */
export type SizeMix = [size: number, share: number][];

export const MAX_PACKET_SIZE = 262_144;

/** The simple IMIX: IP packets of 46, 576 and 1500 bytes as Ethernet frames, 7 to 4 to 1. */
const IMIX = '64:7,594:4,1518:1';

function pairsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'string' && typeof value !== 'number') return [];
  const parts = String(value === 'imix' ? IMIX : value).split(',');
  return parts.map((part) => (parts.length === 1 && !part.includes(':') ? [part, 1] : part.split(':')));
}

function readSizeMix(value: unknown, least: number, most: number): SizeMix | undefined {
  const pairs = pairsOf(value);
  if (pairs.length === 0 || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) return undefined;
  const mix = (pairs as unknown[][]).map(([size, share]): SizeMix[number] => [parseNumber(size), parseNumber(share)]);
  const valid = ([size, share]: SizeMix[number]): boolean =>
    Number.isInteger(size) && size >= least && size <= most && share > 0 && share < 1e15;
  return mix.every(valid) ? mix : undefined;
}

/** Shares are kept as given, so that a saved model reads back to the same numbers: divide by `totalShare`. */
export function sizeMix(
  help: string,
  { least = 1, most = MAX_PACKET_SIZE } = {},
): Field<number | string | readonly Readonly<SizeMix[number]>[], SizeMix> {
  const accepts = `imix, a size from ${least} to ${most} bytes, or sizes with their shares such as 64:0.6,1518:0.4`;
  return field({ help, accepts, placeholder: 'mix' }, (value) => readSizeMix(value, least, most));
}

export function totalShare(mix: SizeMix): number {
  return mix.reduce((sum, [, share]) => sum + share, 0);
}

export function meanSize(mix: SizeMix): number {
  return mix.reduce((sum, [size, share]) => sum + size * share, 0) / totalShare(mix);
}
