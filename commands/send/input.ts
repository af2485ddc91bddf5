// What `send` takes, opened as packets in the order of time.
import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { readOptionsSchema, type InputSettings } from '../../src/formats/read-options.js';
import { converted } from '../open/as-packets.js';
import { ordered } from '../../src/io/input/time-order.js';
import { resolveModel } from '../../src/models/resolve.js';
import { runSchema } from '../../src/base/options/call-options.js';
import { seed } from '../../src/base/options/fields.js';
import { figure } from '../../src/base/text.js';
import { conversionSchema } from '../../src/trace/conversion-plan.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import type { Columns } from '../../src/wire/http/placeholders.js';
import { createTrace } from '../../coordinator/run/trace.js';
import { GeneratedTrace, type Trace } from '../../coordinator/run/trace.js';
import { queueInputSchema } from '../open/arrivals.js';
import { type ModelInput, modelInputOf } from '../queue/model-input.js';
import { modelOf, type TrafficOrModel } from '../open/model.js';
import { type Traffic, withTraffic } from '../open/traffic.js';

/** Bins make no packets, and `to` is the destination here. */
const { bin, origin, to, ...forFiles } = readOptionsSchema.entries;

export const sendInputSchema = v.strictObject({
  ...forFiles,
  scale: queueInputSchema.entries.scale,
  sizes: conversionSchema.entries.sizes,
  seed: v.optional(seed("for a model's trace, or the packets of a series (default: drawn at random, and reported)")),
  workers: v.optional(runSchema.entries.workers.wrapped),
});

type Settings = v.InferOutput<typeof sendInputSchema> & { duration?: number; limit?: number; signal: AbortSignal };

export interface Packets {
  blocks: AsyncIterable<PacketsSlice>;
  columns: Columns;
  /** A file's format. */
  format?: string;
  seed?: string;
  /** These two grow as the blocks are read. */
  read(): string;
  warnings(): string[];
}

function needsEnd(what: string): Error {
  return invalidOption(`${what} may never end: give \`duration\` or \`limit\``);
}

function refuseUnused(settings: Settings, allowed: string[], why: string): void {
  const isUnused = (name: string): boolean => !allowed.includes(name) && settings[name as keyof Settings] !== undefined;
  const unused = Object.keys(sendInputSchema.entries).find(isUnused);
  if (unused) throw invalidOption(`\`${unused}\` does not apply ${why}`);
}

function ofTrace(trace: Trace, read: string, warnings: string[] = []): Packets {
  const { marks, headings, sizeless } = trace.info;
  return {
    blocks: trace as Trace<'packets'>,
    columns: { marks, headings, sizeless },
    seed: trace.seed,
    read: () => read,
    warnings: () => [...warnings, ...(trace.summary?.warnings ?? [])],
  };
}

function readSettingsOf(settings: Settings): InputSettings {
  const given = Object.entries(settings).filter(([name]) => name in forFiles);
  return { ...Object.fromEntries(given), signal: settings.signal };
}

/** A model, or the twin that makes more users of a trace. */
async function ofModel(given: TrafficOrModel, settings: Settings): Promise<Packets> {
  // One worker makes packets far faster than they can be sent, and more would take the sending thread's core.
  const { duration, limit, scale, seed, workers = 1, signal } = settings;
  if ((duration ?? limit) === undefined) throw needsEnd('a model');
  const input = { ...readSettingsOf(settings), sizes: settings.sizes, scale, duration: duration ?? Infinity };
  const { run, isFitted, warnings } = (await modelInputOf(given, input, false)) as ModelInput;
  const { type, shape } = resolveModel(run.spec);
  const ofSeries = shape.kind === 'series' ? ['interval', 'sizes'] : [];
  if (!isFitted)
    refuseUnused(settings, ['seed', 'workers', 'scale', ...ofSeries], `to ${type}: a model has its own options`);
  const { interval, sizes } = run;
  const trace = createTrace(run.spec, { kind: 'packets', duration, interval, sizes, seed, workers, signal }, false);
  const users = scale === undefined ? '' : `, ${figure(scale)} times the users`;
  return ofTrace(trace, `${isFitted ? 'a twin that was fitted to it' : `a model: ${type}`}${users}`, warnings);
}

/** Runs `use` on one pass over the packets. */
export async function withPackets<Result>(
  given: TrafficOrModel,
  settings: Settings,
  use: (packets: Packets) => Promise<Result>,
): Promise<Result> {
  const { duration, limit, sizes, seed, scale = 1 } = settings;
  if (scale !== 1 || (await modelOf(given))) return use(await ofModel(given, settings));
  if (settings.workers !== undefined) throw invalidOption('`workers` is for a model');
  if (given instanceof GeneratedTrace && given.kind !== 'runs') {
    refuseUnused(settings, given.kind === 'series' ? ['interval', 'sizes'] : [], 'here: give it to generate');
    const trace = given.asPackets(settings);
    if ((trace.info.end ?? duration ?? limit) === undefined) throw needsEnd('this trace');
    if (trace.kind === 'packets') return use(ofTrace(trace, 'a generated trace'));
  }
  return withTraffic(given as Traffic, readSettingsOf(settings), async (input) => {
    if (!input.repeatable && (input.info.end ?? duration ?? limit) === undefined) throw needsEnd('a pipe or a stream');
    const packets = await converted(await ordered(input), { kind: 'packets', sizes, seed });
    if (seed !== undefined && packets.seed === undefined) throw invalidOption('`seed` is for a model or a series');
    const { info, reading } = packets;
    return use({
      blocks: packets.blocks as AsyncIterable<PacketsSlice>,
      columns: { marks: info.marks, headings: info.headings, sizeless: info.sizeless },
      format: reading.format,
      seed: packets.seed,
      read: () => reading.description,
      warnings: () => reading.warnings,
    });
  });
}
