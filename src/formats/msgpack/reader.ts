import * as v from 'valibot';
import { counted, figure, quote } from '../../text.js';
import type { TraceInfo } from '../../trace/info.js';
import { type Block, rowsOf, TRACE_KINDS, type TraceKind } from '../../trace/slice.js';
import type { Reader } from '../reader.js';
import { FORMAT_VERSION } from './layout.js';
import { nextRecord } from './records.js';

const finite = v.pipe(v.number(), v.finite());
const positive = v.pipe(finite, v.gtValue(0));
const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

/** Other fields are passed over: a later release may add some and keep the version. */
const headerSchema = v.object({
  kind: v.picklist(TRACE_KINDS),
  start: finite,
  end: v.optional(finite),
  slotsPerSecond: v.optional(positive),
  cell: v.optional(v.pipe(whole, v.gtValue(0))),
  interval: v.optional(positive),
  count: v.optional(v.literal('bytes')),
  epoch: v.optional(whole),
  model: v.optional(v.record(v.string(), v.unknown())),
  seed: v.optional(v.string()),
  streamVersion: v.optional(whole),
});

/** A copy, which is aligned and outlives the window. */
function copyOfColumn(column: unknown): ArrayBuffer {
  return column instanceof Uint8Array ? new Uint8Array(column).buffer : new ArrayBuffer(0);
}

function doubles(column: unknown, count: number): Float64Array | undefined {
  const bytes = copyOfColumn(column);
  if (bytes.byteLength !== 8 * count) return undefined;
  const values = new Float64Array(bytes);
  for (let row = 0; row < count; row++) if (!Number.isFinite(values[row])) return undefined;
  return values;
}

function words(column: unknown, count: number): Uint32Array | undefined {
  if (column instanceof Uint8Array && column.length === count) return new Uint32Array(column);
  const bytes = copyOfColumn(column);
  if (bytes.byteLength === 4 * count) return new Uint32Array(bytes);
  return bytes.byteLength === 2 * count ? new Uint32Array(new Uint16Array(bytes)) : undefined;
}

/** Checks that each record takes up where the one before left off. */
class Slices {
  rows = 0;
  position: number;
  private nextState: number | undefined;

  constructor(
    private readonly kind: TraceKind,
    start: number,
  ) {
    this.position = start;
  }

  /** Undefined for a record that is damaged. */
  read(record: Record<string, unknown>): Block | undefined {
    const { kind } = this;
    const { start, count } = record;
    if (!v.is(finite, start) || !v.is(whole, count)) return undefined;
    this.rows += count;
    if (kind === 'packets') {
      const [time, size, source] = [
        doubles(record.time, count),
        words(record.size, count),
        words(record.source, count),
      ];
      return time && size && source && { kind, start, time, size, source };
    }
    if (start !== this.position || !v.is(whole, start)) return undefined;
    if (kind === 'runs') return this.runs(record, start, count);
    this.position += count;
    const value = doubles(record.value, count);
    return value && { kind, start, value };
  }

  private runs({ state, duration: list }: Record<string, unknown>, start: number, count: number): Block | undefined {
    const isList = Array.isArray(list) && list.every(Number.isInteger);
    const duration = list instanceof Uint32Array ? list : isList ? Float64Array.from(list) : undefined;
    if (duration?.length !== count) return undefined;
    if ((state !== 0 && state !== 1) || state !== (this.nextState ?? state)) return undefined;
    let position = start;
    for (let run = 0; run < count; run++) {
      if (duration[run] < 1) return undefined;
      position += duration[run];
    }
    this.position = position;
    this.nextState = (state + count) % 2;
    return Number.isSafeInteger(position) ? { kind: 'runs', start, firstState: state, duration } : undefined;
  }
}

export const read: Reader = async (input, reading) => {
  const header = await nextRecord(input, reading);
  if (!header) throw reading.error('the file is cut off in its header');
  if (header.version !== FORMAT_VERSION) {
    const newer = typeof header.version === 'number' && header.version > FORMAT_VERSION;
    const problem = `the file is in version ${quote(header.version)} of the format, and this selfsim reads ${FORMAT_VERSION}`;
    throw reading.error(`${problem}: ${newer ? 'update selfsim to read it' : 'its header is damaged'}`);
  }
  const parsed = v.safeParse(headerSchema, header);
  if (!parsed.success) throw reading.error(`the header's ${quote(v.getDotPath(parsed.issues[0]))} is damaged`);
  const info: TraceInfo = parsed.output;
  const slices = new Slices(info.kind, info.start);

  async function* blocks(): AsyncGenerator<Block> {
    while (true) {
      const place = `byte ${figure(input.offset)}`;
      const record = await nextRecord(input, reading);
      if (!record) return reading.cutOff(`after ${counted(slices.rows, 'row')}, with no closing record`);
      if (record.end === true) {
        if (record.rows === slices.rows) break;
        const problem = `the closing record counts ${quote(record.rows)} rows, not ${figure(slices.rows)}`;
        throw reading.error(`${problem}, so the file is damaged`, place);
      }
      const block = slices.read(record);
      if (!block)
        throw reading.error(`a record is not the next slice of the ${info.kind}, so the file is damaged`, place);
      if (rowsOf(block) > 0) yield block;
    }
    if (info.kind !== 'packets' && slices.position !== (info.end ?? slices.position)) {
      throw reading.error('the trace does not end where its header says, so the file is damaged');
    }
    if (await input.fill(1))
      throw reading.error('more data follows the closing record', `byte ${figure(input.offset)}`);
  }
  // The end that the header promises does not hold for a file that stops short of it.
  if (reading.options.partial) delete info.end;
  return { info, blocks: blocks() };
};
