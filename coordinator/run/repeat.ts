// What a summary records so that its trace can be made again.
import { checkUnchanged, optionsFromFiles, withDigests } from '../../src/models/digests.js';
import { MODEL_VERSION, type ResolvedModel } from '../../src/models/resolve.js';
import type { Extent } from '../../src/base/options/quantity.js';
import type { GenerateOptions, TraceOptions } from './options.js';

interface Call {
  resolved: ResolvedModel;
  options: TraceOptions;
  seed: string;
}

/** The options that say how a trace is made, and not which trace it is. */
type RunOption = 'slice' | 'workers' | 'logLevel' | 'signal' | 'onProgress';

export type RepeatOptions = Omit<GenerateOptions, RunOption>;

function isExtent(value: unknown): value is Extent {
  return 'isTime' in Object(value);
}

/** The seed, length and conversion of a call as JSON, in a form that `generate` takes. */
export function optionsToRepeat({ resolved, options, seed }: Call, kind = resolved.shape.kind): RepeatOptions {
  const { slice, workers, logLevel, signal, onProgress, ...own } = options;
  // A format such as pcap turns a trace into packets with no option that says so.
  const implied = kind === 'packets' && resolved.shape.kind !== kind && !options.interval && { kind };
  const given = Object.entries({ ...own, ...implied, seed }).filter(([, value]) => value !== undefined);
  const asGiven = ({ amount, isTime }: Extent): string | number => (isTime ? `${amount}s` : amount);
  return Object.fromEntries(
    given.map(([name, value]) => [name, isExtent(value) ? asGiven(value) : structuredClone(value)]),
  );
}

/** A twin has an `interval` and `sizes` of its own. The trace's options of those names replace them in its model. */
function modelOverrides({ resolved, options: { interval, sizes } }: Call): object {
  const overrides = Object.entries({ interval, sizes });
  return Object.fromEntries(
    overrides.filter(([name, value]) => value !== undefined && name in resolved.model.schema.entries),
  );
}

/** The model as summaries, manifests and headers record it. `planned` are the options of its plan. */
export function recordedModel(call: Call, planned?: object): Record<string, unknown> {
  const { type, options, digests } = call.resolved;
  const model = { version: MODEL_VERSION, type, ...planned, ...modelOverrides(call) };
  checkUnchanged(model, digests);
  return withDigests(model, [...optionsFromFiles(options), ...Object.keys(digests)]);
}
