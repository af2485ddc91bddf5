// What `send` takes, opened as packets in the order of time.
import * as v from 'valibot';
import { createTrace, GeneratedTrace, type Trace } from '../../coordinator/run/trace.js';
import { invalidOption } from '../../src/base/errors.js';
import type { Note } from '../../src/base/notes.js';
import { runSchema } from '../../src/base/options/call-options.js';
import { figure } from '../../src/base/text.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import type { Input } from '../../src/io/input/input.js';
import { withTraffic } from '../../src/io/input/open.js';
import { ordered } from '../../src/io/input/time-order.js';
import { resolveModel } from '../../src/models/resolve.js';
import type { TwinOptions } from '../../src/models/twin/options.js';
import { findTick, isCoarse, spreadOverTicks } from '../../src/trace/clock.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import type { Columns } from '../../src/wire/http/placeholders.js';
import { fitTraffic } from '../fit/fit.js';
import { converted } from '../open/as-packets.js';
import { type OpenOptions, type TrafficOrModel, arrivalsSchema, settingsIn } from '../open/inputs.js';
import { refuseUnusedOptions } from '../open/model.js';
import { open } from '../open/open.js';

/** Bins make no packets, and `to` is the destination here. */
const { bin, origin, to, ...forFiles } = readOptionsSchema.entries;

export const sendInputSchema = v.strictObject({
  ...forFiles,
  ...v.omit(arrivalsSchema, ['duration']).entries,
  workers: v.optional(runSchema.entries.workers.wrapped),
});

type Settings = v.InferOutput<typeof sendInputSchema> & { duration?: number; limit?: number; signal: AbortSignal };

export interface Packets {
  blocks: AsyncIterable<PacketsSlice>;
  columns: Columns;
  /** Of a capture: the bytes of a frame before its IP header. */
  linkHeader?: number;
  seed?: string;
  /** These two grow as the blocks are read. */
  read(): string;
  notes(): Note[];
}

/** The tick of the coarse clock that a twin has kept from its trace, such as the whole seconds of a log. */
function tickOfTwin({ interval = NaN, classes, fragments }: Partial<TwinOptions>): number | undefined {
  if (!fragments) return classes?.ticks && interval / classes.ticks;
  const bins = fragments.counts.flatMap((count, bin) => new Array<number>(count).fill(bin));
  const clock = findTick(Float64Array.from(fragments.offsets, (offset, row) => (bins[row] + offset) * interval));
  return isCoarse(clock) ? clock.tick : undefined;
}

/** The arrivals of one tick did not really come together, so they are not sent as a volley. */
function ofTrace(trace: GeneratedTrace, read: string, notes: Note[] = [], tick?: number): Packets {
  const { marks, headings, sizeless } = trace.info;
  const blocks = trace as Trace<'packets'>;
  return {
    blocks: tick ? spreadOverTicks(blocks, tick) : blocks,
    columns: { marks, headings, sizeless },
    seed: trace.seed,
    read: () => (tick ? `${read}, spread at random within each tick of ${figure(tick)} s` : read),
    notes: () => [...notes.filter(({ code }) => !tick || code !== 'twin-keeps-ticks'), ...trace.notes],
  };
}

/** Runs `use` on one pass over the packets. */
export async function withPackets<Result>(
  given: TrafficOrModel,
  all: Settings,
  use: (packets: Packets) => Promise<Result>,
): Promise<Result> {
  const { duration, limit } = all;
  function checkEnds(what: string, end?: number): void {
    if ((end ?? duration ?? limit) === undefined)
      throw invalidOption(`${what} may never end: give \`duration\` or \`limit\``);
  }
  const settings = settingsIn(sendInputSchema, all);
  const { sizes, seed, workers, signal } = settings;
  let linkHeader: number | undefined;
  const fit: OpenOptions['fit'] = (traffic, options, check) => {
    function checkAndKeepLink(input: Input): void {
      check(input);
      linkHeader = input.reading.linkHeader;
    }
    return fitTraffic(traffic, options, checkAndKeepLink, true);
  };
  const opened = await open(given, { as: 'packets', length: duration ?? Infinity, settings, fit });
  const ownTick = opened.run && tickOfTwin(resolveModel(opened.run.spec).options);
  refuseUnusedOptions([opened], ownTick ? { ...settings, spread: undefined } : settings);
  if (opened.run) {
    checkEnds('a model');
    // One worker makes packets far faster than they can be sent, and more would take the sending thread's core.
    const { spec, start, interval } = opened.run;
    const options = {
      start,
      interval,
      sizes: opened.run.sizes,
      kind: 'packets',
      duration,
      seed,
      workers: workers ?? 1,
      signal,
    };
    const tick = settings.spread === false ? undefined : ownTick;
    return use({ ...ofTrace(createTrace(spec, options, false), opened.read, opened.notes, tick), linkHeader });
  }
  if (workers !== undefined) throw invalidOption('`workers` is for a model');
  if (given instanceof GeneratedTrace && given.kind !== 'runs') {
    const used = ['signal', ...(given.kind === 'series' ? ['interval', 'sizes'] : [])];
    const unused = Object.keys(settings).find((name) => !used.includes(name));
    if (unused) throw invalidOption(`\`${unused}\` does not apply here: give it to generate`);
    const trace = given.asPackets(settings);
    checkEnds('this trace', trace.info.end);
    if (trace.kind === 'packets')
      return use(ofTrace(trace, 'a generated trace', [], tickOfTwin(trace.info.model ?? {})));
  }
  return withTraffic(opened.traffic, settingsIn(readOptionsSchema, settings), async (input) => {
    if (!input.repeatable) checkEnds('a pipe or a stream', input.info.end);
    const packets = await converted(await ordered(input), { kind: 'packets', sizes, seed });
    const { info, reading } = packets;
    return use({
      blocks: packets.blocks as AsyncIterable<PacketsSlice>,
      columns: { marks: info.marks, headings: info.headings, sizeless: info.sizeless },
      linkHeader: reading.linkHeader,
      seed: packets.seed,
      read: () => reading.description,
      notes: () => reading.notes,
    });
  });
}
