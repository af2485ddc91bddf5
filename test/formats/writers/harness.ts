import { ByteSink } from '../../../src/base/bytes.js';
import { FORMATS } from '../../../src/formats/choose.js';
import { WarningCounts } from '../../../src/base/warning-counts.js';
import { rowsOfBlocks, writeTrace } from '../../../src/io/output/write-trace.js';
import { rowsOf } from '../../../src/trace/slice.js';

export function packets(time, size, source = []) {
  const column = (values) => Uint32Array.from(time, (_, row) => (values.length === undefined ? values : values[row]));
  return { kind: 'packets', start: 0, time: Float64Array.from(time), size: column(size), source: column(source) };
}

export const series = (value) => ({ kind: 'series', start: 0, value: Float64Array.from(value) });
export const runs = (firstState, duration) => ({ kind: 'runs', start: 0, firstState, duration });

function part(block, from, to) {
  const columns = Object.entries(block).filter(([, value]) => ArrayBuffer.isView(value));
  const state = block.kind === 'runs' ? { firstState: (block.firstState + from) % 2 } : {};
  return { ...block, ...state, ...Object.fromEntries(columns.map(([name, all]) => [name, all.subarray(from, to)])) };
}

function totalsBefore(block, rows, start) {
  const bytes = block.size?.subarray(0, rows).reduce((sum, size) => sum + size, 0) ?? 0;
  return { rows, bytes, lastTime: block.time?.[rows - 1] ?? start };
}

/** The file that a writer makes of one block, cut at the rows `cuts`. The pieces are encoded last first. */
export async function write(format, block, { start = 0, epoch, info, cuts = [], ...options } = {}) {
  const writer = await FORMATS[format].open({ kind: block.kind, start, epoch, ...info }, options);
  const rows = rowsOf(block);
  const edges = [...new Set([0, rows, ...cuts.filter((cut) => cut < rows)])].sort((a, b) => a - b);
  const tallies = {};
  const tally = (what, count) => (tallies[what] = (tallies[what] ?? 0) + count);
  const pieces = [];
  for (let piece = edges.length - 2; piece >= 0; piece--) {
    const out = new ByteSink();
    // Sinks are used again and again, so no writer may count on zeros.
    out.reserve(4096).fill(0xff);
    const before = writer.looksBack ? totalsBefore(block, edges[piece], start) : undefined;
    writer.encode(part(block, edges[piece], edges[piece + 1]), out, tally, before);
    pieces.unshift(out.written());
  }
  const totals = writer.looksBack ? totalsBefore(block, rows, start) : { rows };
  const bytes = Buffer.concat([writer.header?.(rows), ...pieces, writer.footer?.(totals)].filter(Boolean));
  return { bytes, tallies };
}

export const text = async (...args) => (await write(...args)).bytes.toString();

/** The file of these blocks as `convert` writes it, and the warnings. */
export async function fileOfBlocks(format, info, blocks, options = {}) {
  const parts = [];
  const done = async () => undefined;
  const output = {
    write: async (bytes) => void parts.push(Buffer.from(bytes)),
    rewriteStart: done,
    commit: done,
    discard: done,
  };
  const counts = new WarningCounts();
  const whole = { kind: blocks[0]?.kind, start: 0, ...info };
  await writeTrace(output, { format, gzip: false, options }, whole, rowsOfBlocks(blocks, whole, counts.add));
  return { bytes: Buffer.concat(parts), warnings: counts.notes().map(({ says }) => says) };
}

/** The same for packets with marks, whose list in the trace's info it fills in. */
export function markedFile(format, block, marks, info = {}, options = {}) {
  const listed = Object.entries(marks).map(([name, [first]]) => ({
    name,
    type: typeof first === 'string' ? 'text' : 'number',
  }));
  const columns = listed.map(({ name, type }) => [
    name,
    type === 'text' ? marks[name] : Float64Array.from(marks[name]),
  ]);
  return fileOfBlocks(format, { marks: listed, ...info }, [{ ...block, marks: Object.fromEntries(columns) }], options);
}
