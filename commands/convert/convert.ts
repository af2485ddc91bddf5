import * as v from 'valibot';
import { aborted, invalidOption } from '../../src/base/errors.js';
import { published } from '../../src/base/notes.js';
import { choice, seedField } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import { chooseEncoding, type FormatName, FORMATS, formatsThat, outputSchema } from '../../src/formats/choose.js';
import { wholeFlows } from '../../src/formats/columns/arrivals.js';
import { ARRIVAL_TIME, meaningOf } from '../../src/formats/columns/headings.js';
import { SAMPLE_ROWS } from '../../src/formats/columns/records.js';
import { mayBeClock } from '../../src/formats/columns/shapes.js';
import { unitText } from '../../src/formats/columns/units.js';
import type { Format } from '../../src/formats/format.js';
import { inputSchema } from '../../src/formats/read-options.js';
import { peek } from '../../src/formats/reader.js';
import { type Input, unlessSeries } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { viewOf } from '../../src/io/input/series.js';
import { ordered } from '../../src/io/input/time-order.js';
import { openOutput } from '../../src/io/output/file.js';
import { rowsOfBlocks, writeTrace } from '../../src/io/output/write-trace.js';
import { refuseSameFile } from '../../src/io/overwrite.js';
import { pathOf } from '../../src/io/path.js';
import { deferErrors } from '../../src/io/source.js';
import { withDigests } from '../../src/models/digests.js';
import { conversionSchema, type TargetFormat } from '../../src/trace/conversion-plan.js';
import { listFlows } from '../../src/trace/flow-list.js';
import type { TraceInfo, Words } from '../../src/trace/info.js';
import { fewBytes } from '../../src/trace/pieces.js';
import { type Block, type FlowsSlice, type PacketsSlice, TRACE_KINDS, type TraceKind } from '../../src/trace/slice.js';
import { wordsField } from '../../src/trace/words.js';
import { converted } from '../open/as-packets.js';

/** The options of `convert` that are neither the reader's nor the writer's. */
export const convertSchema = v.strictObject({
  kind: v.optional(choice(conversionSchema.entries.kind.wrapped.info.help, [...TRACE_KINDS, 'flows'])),
  sizes: conversionSchema.entries.sizes,
  seed: seedField,
});

const schema = v.strictObject({ ...inputSchema.entries, ...convertSchema.entries, ...outputSchema.entries });

export type ConvertOptions = v.InferInput<typeof schema>;
type Settings = v.InferOutput<typeof schema>;

export interface ConvertSummary {
  /** Of what was written. */
  kind: TraceKind;
  format: FormatName;
  rows: number;
  /** What the packets and their bytes stand for, if they are requests, flows or tokens. */
  words?: Words;
  /** What placed the packets, if a series became packets. */
  seed?: string;
  /** One line that says how the input was read. */
  read: string;
  warnings: string[];
}

async function* inPieces({ blocks, info }: Input, signal?: AbortSignal): AsyncGenerator<Block | FlowsSlice> {
  for await (const block of blocks) {
    // A short file can give packets for hours without being read again.
    if (signal?.aborted) throw aborted(signal);
    if (block.kind !== 'packets') yield block;
    else yield* info.areFlows ? [wholeFlows(block)] : fewBytes(block);
  }
}

function infoToWrite(input: Input): TraceInfo<TraceKind> {
  const { info: read } = input;
  // An older file's header holds the model's measured data itself.
  const info = read.model ? { ...read, model: withDigests(read.model) } : read;
  if (info.areFlows) {
    const marks = info.marks?.filter(({ name }) => name !== 'source' && name !== 'destination');
    return { kind: 'flows', start: info.start, epoch: info.epoch, marks };
  }
  // A heading must not claim that a table counts packets, where the table did not say so.
  const isUnsaid = info.interval && !info.headings && input.reading.doubts.some(({ code }) => code === 'no-unit');
  return isUnsaid ? { ...info, headings: { value: 'value' } } : info;
}

interface ToWrite {
  info: TraceInfo<TraceKind>;
  blocks: AsyncIterable<Block | FlowsSlice> | Iterable<FlowsSlice>;
  seed?: string;
}

async function flowsToWrite(input: Input, { bin, sizes, seed, signal }: Settings, format: Format): Promise<ToWrite> {
  if (!format.kinds.includes('flows')) {
    throw invalidOption(`${format.name} cannot hold flows: use ${formatsThat(({ kinds }) => kinds.includes('flows'))}`);
  }
  if (bin ?? sizes ?? seed) throw invalidOption('a list of flows takes no `bin`, `sizes` or `seed`');
  if (input.info.areFlows && format.holdsMarks) return { info: infoToWrite(input), blocks: inPieces(input, signal) };
  if (!input.info.hasFlows) {
    throw input.reading.error('only a capture shows its flows; those of a model come from "selfsim generate"');
  }
  const { blocks, info } = await ordered(input);
  const list = await listFlows(blocks as AsyncIterable<PacketsSlice>, info);
  return format.holdsMarks ? list : { ...list, info: { ...list.info, marks: undefined } };
}

/** csv and jsonl can say only by a heading that rows at even times are arrivals, and not a series. */
async function withPlainHeading<Trace extends Input>(trace: Trace, { holdsMarks, binary }: Format): Promise<Trace> {
  const { marks, headings, sizeless } = trace.info;
  const showsPackets = !sizeless && meaningOf(headings?.size ?? 'size') === 'size';
  if (!holdsMarks || binary || showsPackets || !marks?.every(({ name }) => name !== ARRIVAL_TIME)) return trace;
  const [first, blocks] = await peek(trace.blocks as AsyncIterable<PacketsSlice>);
  const isEven = mayBeClock([...(first?.time.subarray(0, SAMPLE_ROWS) ?? [])]);
  return {
    ...trace,
    blocks,
    info: isEven ? { ...trace.info, headings: { ...headings, time: ARRIVAL_TIME } } : trace.info,
  };
}

/** The trace as a kind that `format` holds. */
async function traceToWrite(input: Input, settings: Settings, format: Format): Promise<ToWrite> {
  const { bin, interval, kind, sizes, seed, marks, signal } = settings;
  if (kind === 'flows') return flowsToWrite(input, settings, format);
  const view = await viewOf(input);
  const keepsFlows = view.info.areFlows && format.kinds.includes('flows') && format.holdsMarks && !(kind ?? marks);
  // With `bin`, `interval` only says what the values of the file stand for.
  const request = { kind, sizes, interval: bin || kind === 'series' ? undefined : interval, seed };
  const trace: Input & { seed?: string } = keepsFlows ? view : await converted(view, request, format as TargetFormat);
  const { info, reading } = trace;
  if (seed !== undefined && trace.seed === undefined)
    throw invalidOption('`seed` is for a series that becomes packets');
  if (info.sizeless && !(format.picksMarks || (format.holdsMarks && info.marks))) {
    const others = reading.columns.length > 1 ? ' or `sizeColumn`, `marks` to keep other columns' : '';
    const remedy = `give \`packetSize\`${others}, or \`bin\` to count them${unlessSeries(trace)}`;
    throw reading.error(`these ${reading.words.arrival}s have no sizes`, undefined, remedy);
  }
  if (trace.kind === 'series' && trace.unit) reading.describe(`written as they are, in ${unitText(trace.unit)}`);
  const headed = await withPlainHeading(trace, format);
  // A date is written only if it is asked for, and not into every header.
  const startsAt = settings.withTime && trace.kind === 'series' && trace.startsAt;
  return {
    info: { ...infoToWrite(headed), ...(startsAt && { startsAt }) },
    blocks: inPieces(headed, signal),
    seed: trace.seed,
  };
}

/**
 * Writes a file, a stream, a trace or arrays in any format that it can become. The format follows the extension, `-` is standard
 * output, and a file appears whole or not at all.
 *
 * @example
 * await convert('capture.pcapng', 'counts.npy', { bin: '10ms' });
 */
export async function convert(
  given: Traffic | PromiseLike<Traffic>,
  target: string | URL,
  options: ConvertOptions = {},
): Promise<ConvertSummary> {
  deferErrors(given);
  const source = await given;
  const path = pathOf(target);
  const settings = parseOptions(schema, options);
  const outputOptions = Object.entries(options).filter(([name]) => name in outputSchema.entries);
  const encoding = chooseEncoding(path, Object.fromEntries(outputOptions));
  // No format keeps all of another, least of all a capture's payloads, so the original must stay.
  refuseSameFile([source], { 'the output': path });

  const format = FORMATS[encoding.format];
  const kind = settings.kind ?? (format.kinds[0] === 'flows' ? 'flows' : undefined);

  async function write(input: Input): Promise<ConvertSummary> {
    const { info, blocks, seed } = await traceToWrite(input, { ...settings, kind }, format);
    const { reading } = input;
    const changed = new WarningCounts();
    const writeRows = rowsOfBlocks(blocks, info, changed.add);
    const { rows } = await writeTrace(await openOutput(path, settings.signal), encoding, info, writeRows);
    const written = {
      kind: info.kind,
      format: encoding.format,
      rows,
      ...wordsField(reading.words),
      ...(seed && { seed }),
    };
    return published({ ...written, read: reading.description, notes: [...reading.notes, ...changed.notes()] });
  }
  return withTraffic(source, { ...settings, withFlows: kind === 'flows' }, write, 'as written');
}
