import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { openLog } from '../../src/base/log.js';
import { type Note, sentence } from '../../src/base/notes.js';
import { runSchema } from '../../src/base/options/call-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { inputSchema } from '../../src/formats/read-options.js';
import type { Input } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { fitPackets } from '../../src/twin/fit/packets.js';
import { fitSeries } from '../../src/twin/fit/series.js';
import { fitSchema } from '../../src/twin/fit/settings.js';
import type { TwinModel } from '../../src/twin/fit/twin-file.js';
import { open } from '../open/open.js';
import { measure } from './measure.js';
import { withTrialThreads } from './trial-threads.js';

const schema = v.strictObject({ ...fitSchema.entries, ...inputSchema.entries, ...runSchema.entries });

export type FitOptions = v.InferInput<typeof schema>;

interface Fitted {
  model: TwinModel;
  /** How the traffic was read, and the notes on that. They may quote its values, dates and name, so the model has neither. */
  read: string;
  notes: Note[];
}

/**
 * As `fit`, and also says how the traffic was read. `check` may refuse the input before it is read. A twin that
 * `isUnstored` has nothing to hide, so all its marks keep their real values.
 */
export async function fitTraffic(
  given: Traffic | PromiseLike<Traffic>,
  options: object,
  check?: (input: Input) => void,
  isUnstored = false,
): Promise<Fitted> {
  const { traffic } = await open(given, { as: 'trace' });
  const parsed = parseOptions(schema, options);
  const {
    method,
    period,
    correlation,
    lags,
    verbatim,
    flows,
    workers = availableWorkers(),
    logLevel,
    ...reading
  } = parsed;
  const settings = { method, period, correlation, lags, verbatim, flows, isUnstored };
  // The commands that `check` fit a twin for their own use, and have none for flows.
  const withFlows = flows && !check && !reading.marks;
  const { found, ...howRead } = await withTraffic(traffic, { ...reading, withFlows }, async (input) => {
    check?.(input);
    // Only a capture has a link header.
    if (flows && !check && reading.marks && input.reading.linkHeader !== undefined) {
      const says = "a twin keeps either marks or flows, so with `marks` it has none of the capture's flows";
      input.reading.report({ code: 'flows-dropped', says });
    }
    if (isUnstored) settings.verbatim = input.info.marks?.map(({ name }) => name);
    return { found: await measure(input, settings), read: input.reading.description, notes: input.reading.notes };
  });
  if (!('recording' in found)) return { model: fitSeries(found, settings), ...howRead };
  const { signal } = reading;
  const threads = { packets: found.recording.sample.time.length, workers, log: await openLog(logLevel), signal };
  const model = await withTrialThreads(threads, (run) => fitPackets(found, settings, run));
  const whole = found.flows?.addTo(model, found.recording.duration) ?? model;
  return { model: found.scorer?.addTo(whole) ?? whole, ...howRead };
}

/**
 * Fits a model to traffic, from which `generate` makes any amount more. For packets it tries methods and bins, takes the
 * one whose twins load a link most as the traffic does, and puts that score in `fitted.score`.
 * The result's `notes` are those on reading the traffic. They may quote it, so JSON and copies leave them out.
 *
 * @example
 * const twin = await fit('capture.pcap');
 * await generate(twin, { duration: '1h' }).toFile('twin.pcap');
 */
export async function fit(
  given: Traffic | PromiseLike<Traffic>,
  options: FitOptions = {},
): Promise<TwinModel & { readonly notes?: string[] }> {
  const { model, notes } = await fitTraffic(given, options);
  return Object.defineProperty(model, 'notes', { value: notes.map(sentence) });
}
