// A study is a spec that has been checked at every point, and laid out as runs.
import { setImmediate } from 'node:timers/promises';
import { contextWithoutTrials } from '../../coordinator/run/request.js';
import { timelineOf } from '../../coordinator/run/timeline.js';
import { traceSchema } from '../../coordinator/run/trace-options.js';
import { aborted, invalidOption } from '../../src/base/errors.js';
import { about, type Note, note } from '../../src/base/notes.js';
import { blameFile, parseOptions } from '../../src/base/options/parse.js';
import { STREAM_VERSION } from '../../src/base/random/key.js';
import { readJsonFile } from '../../src/io/json-file.js';
import { digestOfOption, optionsFromFiles, filesNamedBy } from '../../src/models/digests.js';
import { resolveModel } from '../../src/models/resolve.js';
import { type Job, JOB_VERSIONS, type Method, methodOf, tracesOf } from './job.js';
import { layOut, type Point } from './points.js';
import { runSeeds, stampOf, SWEEP_VERSION, describeSettings, type SweepRow } from './results.js';
import { type Options, parseSpec, type Spec, placed, unreadable, within } from './spec.js';

export interface StudyRun extends Pick<SweepRow, 'options' | 'replication' | 'seed'> {
  /** Its job without the seed. The replications of a point share this object. */
  point: Omit<Job, 'seed'>;
}

export interface Study extends Method {
  spec: Spec;
  version: number;
  /** The same study at the version of the results that it resumes. */
  atVersion(version: number): Promise<Study>;
  /** The headings of the columns that tell the points apart. */
  varied: string[];
  stamp: string;
  runs: StudyRun[];
  /** The files that its models were read from. */
  files: string[];
  notes: Note[];
}

interface CheckedPoint {
  job: Omit<Job, 'seed'>;
  hasLoad: boolean;
  notes: Note[];
}

/** A job is JSON, and a program's spec may also hold typed arrays and BigInts. */
function asJson<Data>(data: Data): Data {
  const plain = (_: string, value: unknown): unknown => {
    if (typeof value === 'bigint') return Number(value);
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  };
  return JSON.parse(JSON.stringify(data, plain));
}

const VERSION_1_NOTE = note(
  'sweep-version-1',
  "this sweep is of version 1, so its queues get a model's packets after the model's own link has smoothed them, and " +
    '`queue.utilization` alone serves all packets in the same time.',
  { remedy: 'For the offered traffic, served by size, set "version": 2 and `restart`' },
);

/** Checks each option, and then plans the model, which finds conflicts between options without generating anything. */
async function checkPoint({ model: stated, trace }: Point, spec: Spec, method: Method): Promise<CheckedPoint> {
  const specVersion = spec.version === 1 ? 1 : SWEEP_VERSION;
  // A model that states its version keeps its traces where a default has changed. A twin's file states its own.
  const given: Options = specVersion === 1 && stated.type !== 'twin' ? { version: 1, ...stated } : stated;
  const { measure, analyze, queue, dimension, keep } = spec;
  const job: Omit<Job, 'seed'> = {
    ...JOB_VERSIONS,
    specVersion,
    model: given,
    trace,
    measure,
    analyze,
    queue,
    dimension,
    keep,
  };
  const { model, options, shape } = within('in `model`', () => resolveModel(given));
  tracesOf({ ...job, seed: spec.seed }, method);
  const context = contextWithoutTrials(timelineOf(shape, parseOptions(traceSchema, trace)));
  const plan = await model.plan(options, {
    ...context,
    readSeries(path, rule, column) {
      const name = Object.keys(given).find((name) => given[name] === path);
      return context.readSeries(path, rule, column).catch(unreadable(`model.${name}`));
    },
  });
  // Another machine has no such file, so the job carries its numbers.
  const portable: Options = { ...given };
  const fromFiles = optionsFromFiles(given);
  for (const name of fromFiles) portable[name] = plan.options[name];
  // The digests keep those numbers out of the headers of kept traces.
  const digests = Object.fromEntries(fromFiles.map((name) => [name, digestOfOption(portable[name])]));
  if (fromFiles.length > 0) portable.digests = { ...(given.digests as Options), ...digests };
  return {
    job: asJson({ ...job, model: portable }),
    hasLoad: Boolean(plan.load),
    notes: plan.notes ?? [],
  };
}

async function planStudy(given: unknown, signal?: AbortSignal): Promise<Study> {
  const spec = parseSpec(given);
  const method = methodOf(spec);
  const { points, files: modelFiles } = await layOut(spec);
  const runs: StudyRun[] = [];
  const notes: Note[] = [];
  const files = new Set(modelFiles);
  /** The place of each point, by the seed of its first run. */
  const places = new Map<string, string>();
  let hasLoad = false;
  for (const point of points) {
    await setImmediate();
    if (signal?.aborted) throw aborted(signal);
    const place = describeSettings(point.settings) && `at ${describeSettings(point.settings)}`;
    const { job, ...found } = await checkPoint(point, spec, method).catch((error) => {
      throw placed(place, error);
    });
    hasLoad ||= found.hasLoad;
    for (const file of filesNamedBy(point.model)) files.add(file);
    notes.push(...about(place, found.notes));
    const seedOf = runSeeds(spec.seed, {
      model: { ...job.model, version: undefined, digests: undefined },
      trace: job.trace,
    });
    if (places.has(seedOf(1))) throw invalidOption(`the model is the same ${places.get(seedOf(1))} and ${place}`);
    places.set(seedOf(1), place);
    for (let replication = 1; replication <= spec.replications; replication++) {
      runs.push({ options: point.settings, replication, seed: seedOf(replication), point: job });
    }
  }
  if (spec.measure.includes('load.achieved') && !hasLoad) {
    throw invalidOption('`measure` asks for the load, which only a model with a link has');
  }
  const { analyze, queue, dimension } = spec;
  const { version = SWEEP_VERSION } = spec;
  if (version === 1 && (method.queue || method.targets)) notes.push(VERSION_1_NOTE);
  const atVersion = (version: number): Promise<Study> => planStudy({ ...(given as Options), version }, signal);
  const stamp = stampOf(version, { streamVersion: STREAM_VERSION, analyze, queue, dimension });
  const varied = Object.keys(points[0].settings);
  return { ...method, spec, version, atVersion, varied, stamp, runs, files: [...files], notes };
}

/** `spec` is an object, or the path of its JSON. */
export async function openStudy(spec: unknown, signal?: AbortSignal): Promise<Study> {
  if (typeof spec !== 'string') return planStudy(spec, signal);
  return planStudy(await readJsonFile(spec), signal).catch((error) => Promise.reject(blameFile(spec, error)));
}
