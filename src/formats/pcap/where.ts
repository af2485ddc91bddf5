// `where` on a capture: which frames are kept.
import { isIPv4, isIPv6 } from 'node:net';
import { alternatives, quote } from '../../base/text.js';
import { PROTOCOLS } from '../../trace/flows.js';
import type { Reading } from '../reader.js';
import type { FrameHeaders } from './frame-headers.js';

/** The interface that captured a frame. */
export interface Link {
  linkType: number;
  /** Counted from 0 in each section of a file. */
  id: number;
  name?: string;
}

export type FrameTest = (frame: FrameHeaders, link: Link) => boolean;

function wholeUpTo(most: number, text: string): number | undefined {
  return /^\d+$/.test(text) && Number(text) <= most ? Number(text) : undefined;
}

function addressBytes(text: string): number[] | undefined {
  if (isIPv4(text)) return text.split('.').map(Number);
  if (!isIPv6(text) || text.includes('%')) return undefined;
  // A URL spells every group in hexadecimal, which leaves only "::" to fill.
  const [head, tail = []] = new URL(`http://[${text}]`).hostname.split('::').map((part) => part.match(/\w+/g) ?? []);
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups.flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 255]);
}

function addressTest(end: 'src' | 'dst', value: string): FrameTest | undefined {
  const [, text, length] = /^([^/]*)(?:\/(.*))?$/s.exec(value) as string[];
  const bytes = Buffer.from(addressBytes(text) ?? []);
  const bits = length === undefined ? 8 * bytes.length : wholeUpTo(8 * bytes.length, length);
  if (bytes.length === 0 || bits === undefined) return undefined;
  const words = Array.from({ length: Math.ceil(bits / 32) }, (_, word) => bytes.readInt32BE(4 * word));
  const version = bytes.length === 4 ? 4 : 6;
  return (frame) =>
    frame.version === version &&
    words.every((word, at) => Math.clz32(word ^ frame[end][at]) >= Math.min(32, bits - 32 * at));
}

function numberTest(field: 'protocol' | 'sport' | 'dport', number?: number): FrameTest | undefined {
  return number === undefined ? undefined : (frame) => frame[field] === number;
}

const ADDRESS = 'an address or a prefix, such as 192.0.2.7, 10.0.0.0/8 or 2001:db8::/32';
const PORT = 'a number from 0 to 65535';
const COLUMNS = new Map<string, [accepts: string, test: (value: string) => FrameTest | undefined]>([
  [
    'protocol',
    [
      alternatives([...PROTOCOLS.keys(), 'a number from 0 to 255']),
      (value) => numberTest('protocol', PROTOCOLS.get(value.toLowerCase()) ?? wholeUpTo(255, value)),
    ],
  ],
  ['src', [ADDRESS, (value) => addressTest('src', value)]],
  ['dst', [ADDRESS, (value) => addressTest('dst', value)]],
  ['sport', [PORT, (value) => numberTest('sport', wholeUpTo(65_535, value))]],
  ['dport', [PORT, (value) => numberTest('dport', wholeUpTo(65_535, value))]],
  ['interface', ['a name or a number', (value) => (_, link) => link.name === value || String(link.id) === value]],
]);

/** Values that are given for the same column are alternatives, as in a table. */
export function frameFilter(reading: Reading): FrameTest | undefined {
  const wanted = new Map<string, FrameTest[]>();
  const unwanted: FrameTest[] = [];
  for (const { column, value, isNegated } of reading.options.where ?? []) {
    const name = column.toLowerCase();
    const [accepts, testFor] = COLUMNS.get(name) ?? [];
    if (!testFor) {
      const remedy = `\`where\` takes ${alternatives([...COLUMNS.keys()])}`;
      throw reading.error(`a capture has no column ${quote(column)}`, undefined, remedy);
    }
    const test = testFor(value);
    if (!test) throw reading.error(`\`where\` ${name} must be ${accepts}, not ${quote(value)}`);
    if (isNegated) unwanted.push(test);
    else wanted.set(name, [...(wanted.get(name) ?? []), test]);
  }
  const required = [...wanted.values()];
  if (required.length + unwanted.length === 0) return undefined;
  return (frame, link) =>
    required.every((tests) => tests.some((test) => test(frame, link))) && !unwanted.some((test) => test(frame, link));
}
