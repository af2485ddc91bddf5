// What a trace's arrivals and their sizes are called in messages, tables and pages. Inside, all are packets of bytes.
import * as v from 'valibot';
import { counted, figure } from '../base/text.js';
import { bytesText, rateText } from '../base/units.js';
import type { TraceInfo } from './info.js';
import type { Words } from './info.js';

/** As files store them. */
export const wordsSchema = v.object({
  arrival: v.picklist(['packet', 'request', 'flow']),
  size: v.picklist(['byte', 'token']),
});

export const PACKET_WORDS: Words = { arrival: 'packet', size: 'byte' };

const TOKENS = /token|^(input|output)_length$/i;
const OF_REQUESTS = /request|(^|[^a-z])(url|uri|path|endpoint)($|[^a-z])/i;

export function countsTokens(heading: string): boolean {
  return TOKENS.test(heading);
}

/** The words that a table's headings call for, unless they are those of packets. `size` heads the column of sizes. */
export function wordsInHeadings(headings: readonly string[], size = ''): Words | undefined {
  if (TOKENS.test(size)) return { arrival: 'request', size: 'token' };
  // A row that counts packets is a flow, whatever else it has.
  if (headings.some((heading) => /packet|pkt/i.test(heading))) return undefined;
  const areRequests = headings.some((heading) => TOKENS.test(heading) || OF_REQUESTS.test(heading));
  return areRequests ? { arrival: 'request', size: 'byte' } : undefined;
}

export function wordsFor(info: Pick<TraceInfo, 'words' | 'areFlows' | 'marks' | 'headings'>): Words {
  const { words, areFlows, marks = [], headings } = info;
  if (areFlows) return { arrival: 'flow', size: 'byte' };
  const names = marks.map(({ name }) => name);
  return words ?? wordsInHeadings(names, headings?.size) ?? PACKET_WORDS;
}

/** For a result or an info, which has the field `words` only if they are not those of packets. */
export function wordsField(words: Words): { words?: Words } {
  return words.arrival === 'packet' ? {} : { words };
}

/** An amount, such as a buffer. Inside, a token is a byte. */
export function amountIn({ size }: Words, bytes: number | null): string {
  return size === 'byte' || bytes === null || bytes === Infinity ? bytesText(bytes) : counted(bytes, size);
}

export function rateIn({ size }: Words, bitsPerSecond: number): string {
  return size === 'byte' ? rateText(bitsPerSecond) : `${figure(bitsPerSecond / 8)} ${size}s/s`;
}
