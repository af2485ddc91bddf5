import { isUtf8 } from 'node:buffer';
import { ByteReader } from '../byte-reader.js';
import type { Reading } from '../reader.js';

const PROBE_BYTES = 1024;
const UTF8_MARK = Buffer.from('\ufeff');
const CODE_PAGES = ['windows-1252', 'windows-1250', 'windows-1251', 'shift_jis', 'gbk', 'big5', 'euc-kr', 'macintosh'];

function wideEncoding(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  // With no byte-order mark, the digits of UTF-16 still have a zero in every other byte.
  const zeros = [0, 0];
  head.forEach((byte, at) => (zeros[at % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > head.length / 4 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  return zeros[0] > head.length / 4 && zeros[1] < zeros[0] / 8 ? 'utf-16be' : undefined;
}

async function* transcoded(input: ByteReader, encoding: string, reading: Reading): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of input.rest()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  if (decoder.decode() !== '') reading.cutOff('in the middle of a character');
}

/** The same text with one byte for each ASCII character, and no byte-order mark. `expected` names it if it is binary. */
export async function narrowed(input: ByteReader, reading: Reading, expected: string): Promise<ByteReader> {
  await input.fill(PROBE_BYTES);
  const encoding = wideEncoding(input.bytes.subarray(0, PROBE_BYTES));
  const text = encoding ? new ByteReader(transcoded(input, encoding, reading)) : input;
  await text.fill(PROBE_BYTES);
  while (text.bytes.subarray(0, UTF8_MARK.length).equals(UTF8_MARK)) text.consume(UTF8_MARK.length);
  const head = text.bytes.subarray(0, PROBE_BYTES);
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls > head.length / 16) throw reading.error(`this is not ${expected}`);
  return text;
}

export type Decode = (bytes: Buffer) => string;

/**
 * How to read headings and other words. Numbers and separators are the same bytes in every code page, so a wrong guess
 * can garble a name, but never a value.
 */
export async function decoderFor(head: Buffer, column?: string): Promise<Decode> {
  const lines = isUtf8(head) ? [] : head.toString('latin1').split(/[\r\n]/);
  const foreign = lines.slice(0, Math.max(1, lines.length - 1)).filter((line) => !isUtf8(Buffer.from(line, 'latin1')));
  let legacy = new TextDecoder('windows-1252');
  if (foreign.length > 0) {
    const sample = Buffer.from(foreign.slice(0, 100).join('\n'), 'latin1');
    const { analyse } = await import('chardet');
    const likely = analyse(sample).flatMap(({ name, confidence }) => (confidence >= 50 ? name : []));
    const decoders = [...likely, ...CODE_PAGES].flatMap((name) => {
      try {
        return /^utf/i.test(name) ? [] : new TextDecoder(name);
      } catch {
        return [];
      }
    });
    // A few words are too little for statistics, but the name that the user asks for tells the code page.
    legacy = decoders.find((decoder) => column !== undefined && decoder.decode(sample).includes(column)) ?? decoders[0];
  }
  return (bytes) => (isUtf8(bytes) ? bytes.toString() : legacy.decode(bytes));
}
