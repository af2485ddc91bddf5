// Walks through a JSON document without holding it. It only finds where values end; JSON.parse decodes and checks them.
import { excessInJson } from '../../base/options/nesting.js';
import { figure } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import type { Reading } from '../reader.js';

export type JsonObject = Record<string, unknown>;

/** The longest value that is decoded at once. */
const MAX_VALUE_BYTES = 2 ** 24;
/** A batch of items ends after this many bytes, so that it is within the limits of one value. */
const BATCH_BYTES = 2 ** 15;
const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,:[]{}');
const SPACE = 0x20;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The position of the comma, colon or bracket that ends the value at `from`, or -1 if `bytes` end first. */
function endOfValue(bytes: Buffer, from: number): number {
  let depth = 0;
  for (let at = from; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      if (depth-- === 0) return at;
    } else if (depth === 0 && (byte === COMMA || byte === COLON)) return at;
  }
  return -1;
}

/** After the end of a cut-off file, which `partial` allows, every loop ends and every value is undefined. */
export class JsonCursor {
  private isCutOff = false;

  constructor(
    private readonly input: ByteReader,
    private readonly reading: Reading,
  ) {}

  /** The keys of the object that comes next. The caller must read each key's value before it asks for the next key. */
  async *keys(): AsyncGenerator<string> {
    for (let more = await this.open(OPEN_OBJECT, CLOSE_OBJECT); more; more = await this.next(CLOSE_OBJECT)) {
      const key = await this.value();
      if (!(await this.expect(COLON))) return;
      if (typeof key !== 'string') throw this.damaged();
      yield key;
    }
  }

  /** The items of the list that comes next, each as `read` yields it. `read` must read the whole item. */
  async *items<Part>(read: () => AsyncIterable<Part>): AsyncGenerator<Part> {
    for (let more = await this.open(OPEN_LIST, CLOSE_LIST); more; more = await this.next(CLOSE_LIST)) yield* read();
  }

  /** The decoded items of the list that comes next, as many at a time as have arrived. */
  async *batches(): AsyncGenerator<unknown[]> {
    for (let more = await this.open(OPEN_LIST, CLOSE_LIST); more; more = await this.next(CLOSE_LIST)) {
      let end = await this.measure();
      if (end < 0) return;
      const { bytes } = this.input;
      for (let next; end < BATCH_BYTES && bytes[end] === COMMA && (next = endOfValue(bytes, end + 1)) >= 0;) end = next;
      yield this.decode(`[${bytes.toString('utf8', 0, end)}]`, end) as unknown[];
    }
  }

  /** The value that comes next in an object or a list. */
  async value(): Promise<unknown> {
    const end = await this.measure();
    return end < 0 ? undefined : this.decode(this.input.bytes.toString('utf8', 0, end), end);
  }

  /** Refuses anything after the document. `advice` says what to do about it. */
  async finish(advice: string): Promise<void> {
    if (this.isCutOff || (await this.peek()) === undefined) return;
    throw this.reading.error(`more follows the end of the JSON: ${advice}`, this.place());
  }

  /** Enters an object or a list. False if it is empty. */
  private async open(opening: number, closing: number): Promise<boolean> {
    if (!(await this.expect(opening))) return false;
    if ((await this.peek()) !== closing) return true;
    this.input.consume(1);
    return false;
  }

  /** Moves on to the next member. False after the last. */
  private async next(closing: number): Promise<boolean> {
    return (await this.expect(COMMA, closing)) === COMMA;
  }

  /** The next byte that is not white space. */
  private async peek(): Promise<number | undefined> {
    const { input } = this;
    while (await input.fill(1)) {
      const at = input.bytes.findIndex((byte) => byte > SPACE);
      input.consume(at < 0 ? input.bytes.length : at);
      if (at >= 0) return input.bytes[0];
    }
    return undefined;
  }

  private async expect(...allowed: number[]): Promise<number | undefined> {
    const byte = this.isCutOff ? undefined : await this.peek();
    if (byte === undefined) this.cutOff();
    else if (allowed.includes(byte)) this.input.consume(1);
    else throw this.damaged();
    return byte;
  }

  /** Waits for all of the next value, and returns its length, or -1 if the file is cut off. */
  private async measure(): Promise<number> {
    const { input } = this;
    while (!this.isCutOff) {
      const end = endOfValue(input.bytes, 0);
      if (end >= 0) return end;
      if (input.bytes.length > MAX_VALUE_BYTES) {
        throw this.reading.error(
          `a JSON value is longer than ${figure(MAX_VALUE_BYTES)} bytes, or is not closed`,
          this.place(),
        );
      }
      if (input.ended) this.cutOff();
      // Doubling keeps the repeated scans of a long value linear.
      else await input.fill(2 * input.bytes.length + 1);
    }
    return -1;
  }

  private decode(text: string, length: number): unknown {
    const limit = excessInJson(text);
    if (limit) throw this.reading.error(limit, this.place());
    try {
      const value: unknown = JSON.parse(text);
      this.input.consume(length);
      return value;
    } catch {
      throw this.damaged();
    }
  }

  private cutOff(): void {
    this.reading.cutOff(`at byte ${figure(this.input.offset + this.input.bytes.length)}, before its JSON is complete`);
    this.isCutOff = true;
  }

  private place(): string {
    return `byte ${figure(this.input.offset)}`;
  }

  private damaged(): Error {
    return this.reading.error(`what follows is not the JSON that ${this.reading.format} writes`, this.place());
  }
}
