import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { published } from '../../src/base/notes.js';
import { callbackField, signalField } from '../../src/base/options/call-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { chooseEncoding, FORMATS } from '../../src/formats/choose.js';
import { refuseOtherKind, refuseSameFile } from '../../src/io/overwrite.js';
import { pathOf } from '../../src/io/path.js';
import { deferErrors } from '../../src/io/source.js';
import { parseDestination } from '../../src/wire/address.js';
import type { SendPlan } from '../../src/wire/batch.js';
import {
  checkProtocolOptions,
  DEFAULT_TOLERANCE,
  httpSchema,
  playSchema,
  udpSchema,
} from '../../src/wire/send-options.js';
import { keptUp, type SendSummary, sendNotes, Tally } from '../../src/wire/summary.js';
import type { TrafficOrModel } from '../open/inputs.js';
import { sendInputSchema, withPackets } from './input.js';
import { play, type Played, type Playing, type SendProgress } from './play.js';
import { makeJob, Schedule } from './schedule.js';

const schema = v.strictObject({
  ...playSchema.entries,
  ...udpSchema.entries,
  ...httpSchema.entries,
  ...sendInputSchema.entries,
  /** A file for the results, a row for each packet or request: csv, jsonl, parquet or msgpack. */
  output: v.optional(v.custom<string | URL>(() => true)),
  signal: signalField,
  /** Called before anything is sent. If it throws, nothing is. */
  onStart: callbackField<SendPlan>(),
  onProgress: callbackField<SendProgress>(),
});

export type SendOptions = v.InferInput<typeof schema> & { to: string | URL };

const DRY_RUN: Played = { ended: 'dry-run', seconds: 0, inputDelay: 0, notes: [] };

async function resultsFile(output: string | URL, inputs: unknown[]): Promise<Playing['results']> {
  const path = pathOf(output);
  const encoding = chooseEncoding(path, {});
  if (!FORMATS[encoding.format].holdsMarks) {
    throw invalidOption(
      `${encoding.format} cannot hold the results: \`output\` must be csv, jsonl, parquet or msgpack`,
    );
  }
  refuseSameFile(inputs, { '`output`': path });
  await refuseOtherKind('`output`', path, "send's results");
  return { path, encoding };
}

/**
 * Plays a trace or a model on its own clock, as UDP packets or as HTTP requests, whatever the other side does.
 *
 * It rejects only before anything has been sent. After that it resolves to a summary, even if the destination refuses or
 * `signal` is aborted: `ended` says how the run ended, and `keptUp` whether what went out was the trace.
 *
 * @example
 * const { sent, lateness } = await send('capture.pcap', { to: 'udp://127.0.0.1:9000' });
 */
export async function send(
  traffic: TrafficOrModel | PromiseLike<TrafficOrModel>,
  options: SendOptions,
): Promise<SendSummary> {
  deferErrors(traffic);
  const given = await traffic;
  // The usual messages for these two mistakes would quote the URL, with any password.
  if (typeof options === 'string' || /^(udp|https?):/i.test(typeof given === 'string' ? given : (given as URL)?.href)) {
    throw invalidOption('the trace or the model comes first, and the destination is given as `to`');
  }
  const settings = parseOptions(schema, options ?? {});
  const destination = parseDestination(settings.to);
  checkProtocolOptions(destination, settings);
  const { signal, output, dryRun = false, tolerance = DEFAULT_TOLERANCE[destination.protocol] } = settings;
  const results = output === undefined ? undefined : await resultsFile(output, [given, settings.bodyFile]);

  const halt = new AbortController();
  const interrupt = (): void => halt.abort(signal?.reason);
  if (signal?.aborted) interrupt();
  signal?.addEventListener('abort', interrupt);
  return withPackets(given, { ...settings, signal: halt.signal }, async (packets): Promise<SendSummary> => {
    const job = await makeJob(destination, settings, packets);
    const schedule = new Schedule(packets, job, settings, halt.signal);
    try {
      await schedule.readAhead(dryRun);
      const stated = published(schedule.plan(destination.shown));
      const tally = new Tally(tolerance, job.protocol === 'http');
      const { inputDelay, ...played } = dryRun
        ? DRY_RUN
        : await play({ ...settings, job, schedule, plan: stated, columns: packets.columns, tally, results, halt });
      const { read, seed, notes, ...plan } = schedule.plan(destination.shown);
      const counts = tally.counts();
      return published({
        ...counts,
        ...played,
        keptUp: keptUp(counts),
        tolerance,
        plan,
        read,
        ...(seed !== undefined && { seed }),
        notes: [...notes, ...played.notes, ...sendNotes(counts, tolerance, inputDelay)],
      });
    } finally {
      await schedule.close();
    }
  }).finally(() => signal?.removeEventListener('abort', interrupt));
}
