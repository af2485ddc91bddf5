// One run as plain data, and how its trace is measured and kept. The sweep checks this first, and each run does so again.
import { mkdir } from 'node:fs/promises';
import * as v from 'valibot';
import { parseJobData } from '../../coordinator/redis/parse-job.js';
import { createTrace, type GeneratedTrace } from '../../coordinator/run/trace.js';
import { analyze } from '../../src/analysis/analyze.js';
import { invalidOption } from '../../src/base/errors.js';
import { field } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { parseExtent } from '../../src/base/options/quantity.js';
import { STREAM_VERSION } from '../../src/base/random/key.js';
import { chooseEncoding, type Encoding, FORMATS } from '../../src/formats/choose.js';
import { outputFailed } from '../../src/io/output/output.js';
import { resolveModel } from '../../src/models/resolve.js';
import { asOffered } from '../../src/models/table.js';
import { checkServers, serverSchema, type ServerSettings } from '../../src/queue/server-settings.js';
import { type Target, targetSchema, targetsOf } from '../../src/queue/targets.js';
import { checkFitsInMemory } from '../../src/trace/join-slices.js';
import { columnsOf, type Group, membersOf } from './measures.js';
import { RUN_SEED, SWEEP_VERSION, type Column } from './results.js';
import { methodEntries, objectField, type Options, sweptTraceSchema, within } from './spec.js';

/** The name of a sweep's jobs in the queue on Redis. */
export const JOB_NAME = 'run';
/** A new field needs no new version, because a worker refuses any field that it does not know. */
export const JOB_VERSIONS = { version: 2, streamVersion: STREAM_VERSION };

const jobSchema = v.strictObject({
  version: v.number(),
  streamVersion: v.number(),
  specVersion: v.optional(v.picklist([1, SWEEP_VERSION]), SWEEP_VERSION),
  model: objectField('{ "type": "onoff" }'),
  trace: objectField('{ "slots": 1e7 }'),
  // Strict, because it becomes the file name of a kept trace.
  seed: field<string, string>({ help: '', accepts: "a run's seed" }, (value) =>
    typeof value === 'string' && RUN_SEED.test(value) ? value : undefined,
  ),
  ...methodEntries,
});

export type Job = v.InferOutput<typeof jobSchema>;

/** The result of a run: a value for each column, and the reason for any that is null. */
export const outcomeSchema = v.strictObject({
  values: v.array(v.nullable(v.pipe(v.number(), v.finite()))),
  note: v.string(),
});

export type Outcome = v.InferOutput<typeof outcomeSchema>;

export function parseJob(data: unknown): Job {
  return parseJobData(jobSchema, data, JOB_VERSIONS, 'the sweep');
}

/** The fields of a spec that hold the options of a group of measures. */
const OPTIONS_OF_GROUPS = [
  ['analyze', 'hurst', 'verdict'],
  ['queue', 'queue'],
  ['dimension', 'dimension'],
] as const;

/** The groups that are measured on the trace as a series. */
export const SERIES_GROUPS = ['series', 'hurst', 'verdict'] as const;

export interface Method {
  columns: Column[];
  queue?: ServerSettings;
  targets?: Target[];
  encoding?: Encoding;
}

export function wants({ measure }: Pick<Job, 'measure'>, ...groups: Group[]): boolean {
  return groups.some((group) => membersOf(measure, group).length > 0);
}

function checkAnalysis(options: Options): void {
  const own = ['estimators', 'lags'].find((name) => name in options);
  if (own) throw invalidOption(`\`${own}\` is not known here: \`measure\` says what is estimated`);
  analyze([0], options);
}

function refuseRepeats<Settings extends object>(settings: Settings): Settings {
  const repeated = Object.entries(settings).find(([, list]) => Array.isArray(list) && new Set(list).size < list.length);
  if (repeated) throw invalidOption(`\`${repeated[0]}\` has a value twice`);
  return settings;
}

function queueOf(options: Options): ServerSettings {
  const settings = parseOptions(serverSchema, options);
  checkServers(settings);
  return refuseRepeats(settings);
}

function targetsIn({ measure, dimension = {} }: Pick<Job, 'measure' | 'dimension'>): Target[] {
  const targets = targetsOf(refuseRepeats(parseOptions(targetSchema, dimension)));
  const measures = measure.filter((name) => name.startsWith('dimension.'));
  if (columnsOf(measures, undefined, targets).length > 0) return targets;
  const [given, sought] = targets[0].link === undefined ? ['buffer', 'link'] : ['link', 'buffer'];
  throw invalidOption(`the search finds the ${sought} for a given ${given}, and \`measure\` asks for the ${given}`);
}

function encodingOf(keep: Options | string): Encoding {
  const options = typeof keep === 'string' ? { format: keep.replace(/\.gz$/, ''), gzip: keep.endsWith('.gz') } : keep;
  return chooseEncoding('trace', options);
}

export function methodOf(job: Pick<Job, keyof typeof methodEntries>): Method {
  const { measure, keep } = job;
  if (measure.length === 0 && !keep) throw invalidOption('`measure` is missing: give a list such as ["load", "hurst"]');
  for (const [name, ...groups] of OPTIONS_OF_GROUPS) {
    if (Object.keys(job[name] ?? {}).length > 0 && !wants(job, ...groups)) {
      throw invalidOption(`\`${name}\` has no effect, since \`measure\` has nothing of "${groups[0]}"`);
    }
  }
  within('in `analyze`', () => checkAnalysis(job.analyze));
  const queue = wants(job, 'queue') ? within('in `queue`', () => queueOf(job.queue)) : undefined;
  const targets = wants(job, 'dimension') ? within('in `dimension`', () => targetsIn(job)) : undefined;
  const encoding = keep === undefined ? undefined : within('in `keep`', () => encodingOf(keep));
  return { columns: columnsOf(measure, queue, targets), queue, targets, encoding };
}

export async function createTracesFolder(traces?: string): Promise<void> {
  if (traces === undefined) return;
  await mkdir(traces, { recursive: true }).catch((error) => Promise.reject(outputFailed(traces, error)));
}

export function keptName(seed: string, { format, gzip }: Encoding): string {
  return `${seed}.${FORMATS[format].extensions[0]}${gzip ? '.gz' : ''}`;
}

/** The job's model and trace options for the packets that feed its queues: since version 2, before the model's own link. */
function packetSource({ model, trace, specVersion }: Job): [model: object, options: Options] {
  const { bin, count, ...options } = trace;
  if (specVersion === 1) return [model, { ...options, kind: 'packets' }];
  // Runs count a bare `start` in slots, and their offered cells count it in seconds.
  const { kind, ticksPerSecond } = resolveModel(model).shape;
  const [offered, start] = [asOffered(model), parseExtent(options.start)];
  if (kind === 'runs' && resolveModel(offered).shape.kind !== kind && start.amount > 0 && !start.isTime)
    options.start = start.amount / Number(ticksPerSecond);
  return [offered, { ...options, kind: 'packets' }];
}

/** The job's trace, and the same traffic as packets if a measure needs them. Both run on the calling thread. */
export function tracesOf(
  job: Job,
  method: Method,
  onProgress?: () => void,
): { trace: GeneratedTrace; packets?: GeneratedTrace } {
  const open = (model: object, options: Options): GeneratedTrace =>
    createTrace(model, { ...options, seed: job.seed, onProgress }, true);
  const trace = within('in `trace`', () => {
    parseOptions(sweptTraceSchema, job.trace);
    const opened = open(job.model, job.trace);
    const { kind, start, end } = opened.info;
    if (end === undefined) throw invalidOption('the length is missing: give `slots`, `samples` or `duration`');
    if (!wants(job, ...SERIES_GROUPS)) return opened;
    if (kind !== 'series') throw invalidOption(`\`bin\` is missing: \`measure\` needs a series, and these are ${kind}`);
    checkFitsInMemory(end - start);
    return opened;
  });
  const { encoding } = method;
  if (encoding) within('for `keep`', () => trace.toStream(encoding.format).destroy());
  if (!method.queue && !method.targets) return { trace };
  const place = method.queue ? 'for `queue`' : 'for `dimension`';
  return { trace, packets: within(place, () => open(...packetSource(job))) };
}
