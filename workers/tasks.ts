import { writeSync } from 'node:fs';
import type { ByteSink } from '../src/base/bytes.js';
import { WarningCounts } from '../src/base/warning-counts.js';
import { openWriter } from '../src/formats/choose.js';
import { noTotals, type RowGroups, type Totals, totalsOf, type Writer } from '../src/formats/writer.js';
import { compressMembers } from '../src/io/output/gzip-members.js';
import type { Producer, ProducerModule } from '../src/models/producer.js';
import { type Converter, createConverter } from '../src/trace/conversion.js';
import { cutPackets } from '../src/trace/packet-rows.js';
import { type Block, type FlowsSlice, rowsOf, type SeriesSlice, toBlock } from '../src/trace/slice.js';
import { readColumns, writeColumns, readList, writeLists } from './layouts.js';
import { type Job, slicesOf, type TaskName, type Tasks } from './messages.js';

/** A job made ready to run on this thread. */
export interface JobContext {
  job: Job;
  /** The coordinator asks only for the stages that the plan names. */
  producer: Required<Producer>;
  convert: Converter;
  writer?: Writer;
}

export async function openJob(job: Job): Promise<JobContext> {
  const { encoding, info, key } = job;
  const [module, convert, writer] = await Promise.all([
    // A worker loads only the model that it runs. The bundler takes in every file of this pattern.
    import(`../src/models/${job.producer}/producer.js`) as Promise<ProducerModule>,
    createConverter(job.conversion, key, () => import('../src/models/twin/traffic.js')),
    encoding && openWriter(encoding, info),
  ]);
  const producer = module.createProducer(job.parameters, key) as Required<Producer>;
  const scale = job.profile && (await import('../src/models/profile/profile.js')).seriesScaler(job.profile, key);
  const scaled: Converter | undefined = scale && ((block, ...rest) => convert(scale(block as SeriesSlice), ...rest));
  return { job, producer, convert: scaled ?? convert, writer };
}

function encodeBlock(
  { writer }: JobContext,
  block: Block | FlowsSlice,
  out: ByteSink,
  warningCounts: WarningCounts,
  before: Totals,
): Totals {
  const rows = rowsOf(block);
  if (rows > 0) writer?.encode(block, out, warningCounts.add, before);
  return { ...before, rows };
}

/** Only packets go in pieces. */
function rowsFrom(block: Block | FlowsSlice, first: number): Block | FlowsSlice {
  return block.kind === 'packets' && first > 0 ? cutPackets(block, first) : block;
}

type Handlers = {
  [Name in TaskName]: (
    context: JobContext,
    request: Tasks[Name]['request'],
    inputs: Uint8Array[],
    outputs: ByteSink[],
  ) => Tasks[Name]['result'];
};

const HANDLERS: Handlers = {
  prepare({ producer }, _request, _inputs, [out]) {
    producer.prepare(out);
    return null;
  },

  generate({ producer }, { sources, groups, round }, [state], [out, nextState]) {
    const slices = slicesOf(round);
    return writeLists(out, slices.length, () => producer.generate({ sources, groups, slices, state }, out, nextState))
      .cuts;
  },

  merge({ producer }, { span, slice, index }, groups, [out]) {
    const lists = groups.map((group) => readList(group, index));
    return producer.merge({ span, slice, lists }, out);
  },

  fixup(context, { span, wanted, initial, mode, mayInsert }, [prepared, merged], [out]) {
    const { window, info, ticksPerUnit } = context.job;
    const wholeRuns = info.kind === 'runs';
    const { block, busy } = context.producer.fixup({ span, wanted, window, wholeRuns, prepared, merged, initial });
    const began = performance.now();
    const warningCounts = new WarningCounts();
    let totals = noTotals(info);
    let layout, pieces;
    if (mayInsert) out.insertable = merged;
    if (mode !== 'nothing') {
      const converted =
        block.kind === 'flows' ? block : context.convert(block, wanted.to / ticksPerUnit, warningCounts.add);
      const ends = context.writer?.pieces?.(converted) ?? [];
      if (ends.length > 1) pieces = ends;
      if (mode === 'columns' || pieces) {
        layout = writeColumns(converted, out);
        const { looksBack, replayChecks } = context.writer ?? {};
        totals = looksBack || replayChecks ? totalsOf(converted) : { ...totals, rows: layout.rows };
      } else totals = encodeBlock(context, converted, out, warningCounts, totals);
    }
    return {
      totals,
      layout,
      pieces,
      busy,
      insertion: out.insertion,
      warningCounts: [...warningCounts.counts],
      encodeSeconds: (performance.now() - began) / 1000,
    };
  },

  encode(context, { layout, rows, before }, [columns], [out]) {
    const warningCounts = new WarningCounts();
    const block = rowsFrom(toBlock(readColumns(layout, columns.buffer, rows.to, 'views')), rows.from);
    return {
      totals: encodeBlock(context, block, out, warningCounts, before),
      warningCounts: [...warningCounts.counts],
      encodeSeconds: 0,
    };
  },

  encodeGroup({ writer }, request, inputs, [out, description]) {
    const parts = request.map(({ layout, from, to }, part) => ({
      slice: readColumns(layout, inputs[part].buffer, to, 'views'),
      from,
      to,
    }));
    description.append((writer?.groups as RowGroups).encode(parts, out));
    return null;
  },

  compress(_context, _request, [head, rest], [out]) {
    compressMembers(head, rest, out);
    return null;
  },

  write(_context, { descriptor, position, insertions }, inputs) {
    const parts = insertions.flatMap((insertion) => {
      const [bytes, merged] = inputs.splice(0, insertion ? 2 : 1);
      if (!insertion) return [bytes];
      const [at, from, to] = insertion;
      return [bytes.subarray(0, at), merged.subarray(from, to), bytes.subarray(at)];
    });
    try {
      for (const bytes of parts) {
        for (let done = 0; done < bytes.length;) done += writeSync(descriptor, bytes, done, undefined, position + done);
        position += bytes.length;
      }
      return null;
    } catch (error) {
      const { name, message, code, errno, syscall } = error as NodeJS.ErrnoException;
      return { name, message, code, errno, syscall };
    }
  },
};

/** Runs a task into empty outputs, and says how long it took. */
export function runTask<Name extends TaskName>(
  context: JobContext,
  name: Name,
  request: Tasks[Name]['request'],
  inputs: Uint8Array[],
  outputs: ByteSink[],
): { result: Tasks[Name]['result']; seconds: number } {
  const began = performance.now();
  const result = HANDLERS[name](context, request, inputs, outputs);
  return { result, seconds: (performance.now() - began) / 1000 };
}
