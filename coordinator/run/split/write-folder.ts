// Writes one trace as numbered files and a manifest, or completes a folder that holds some of them.
import { mkdir } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { invalidOption } from '../../../src/base/errors.js';
import { openLog } from '../../../src/base/log.js';
import type { Noted } from '../../../src/base/notes.js';
import { sumOf } from '../../../src/base/numeric/sum.js';
import { parseOptions } from '../../../src/base/options/parse.js';
import { STREAM_VERSION } from '../../../src/base/random/key.js';
import { quote } from '../../../src/base/text.js';
import { chooseEncoding, type Encoding } from '../../../src/formats/choose.js';
import { STANDARD_OUTPUT } from '../../../src/io/output/file.js';
import { outputFailed } from '../../../src/io/output/output.js';
import type { Unplanned } from '../../../src/io/split/difference.js';
import { type Lock, lockFolder } from '../../../src/io/split/lock.js';
import { ManifestWriter } from '../../../src/io/split/manifest-writer.js';
import { type Manifest, MANIFEST_FORMAT, type Part } from '../../../src/io/split/manifest.js';
import { partName } from '../../../src/io/split/names.js';
import { missingOptions, withDigests } from '../../../src/models/digests.js';
import { asStored } from '../../../src/models/resolve.js';
import { availableWorkers } from '../../pool/worker-count.js';
import { parseAddress } from '../../redis/address.js';
import { type OutputSpec, outputSpecOf } from '../output-spec.js';
import { optionsToRepeat, type Request } from '../request.js';
import { Run } from '../run.js';
import { type FolderSummary, NoteTally } from '../summary.js';
import { convertedTimeline, endless } from '../timeline.js';
import { folderSchema, type FolderOptions } from '../trace-options.js';
import { type Cut, cutsOf } from './cuts.js';
import { Digester } from './digester.js';
import { makeHere } from './make-here.js';
import { checkSameTrace, clearWay, intactParts, type Stored, storedIn, optionThatDependsOnLength } from './resume.js';
import type { Work } from './work.js';

/** A checked call. */
interface Call {
  request: Request;
  folder: string;
  encoding: Encoding;
  outputSpec: OutputSpec;
  cuts: Cut[];
  /** The length of a part, and how it was given. */
  ticks: number;
  split: FolderOptions['split'];
  redis?: string;
}

function parseCall(request: Request, folder: string, given: FolderOptions): Call {
  const { split, redis, ...outputOptions } = parseOptions(folderSchema, given);
  if (typeof folder !== 'string' || folder === '' || folder === STANDARD_OUTPUT) {
    throw invalidOption(`\`split\` needs the path of a folder as its \`output\`, not ${quote(folder)}`);
  }
  // As for a file, an extension chooses the format: the folder trace.pcap holds pcap files.
  const encoding = chooseEncoding(folder, outputOptions);
  const { resolved, timeline } = request;
  if (timeline.window.to === Infinity) throw endless(timeline.unit, 'a folder');
  if (redis !== undefined) {
    parseAddress(redis);
    const option = optionThatDependsOnLength(resolved.options);
    if (option) throw invalidOption(`with ${option} each part needs the whole trace, so \`redis\` would gain nothing`);
  }
  const outputSpec = outputSpecOf(request, encoding);
  const cuts = cutsOf(split, timeline, outputSpec);
  return { request, folder, encoding, outputSpec, split: given.split, redis, ...cuts };
}

function headOf({ request, encoding, outputSpec, ticks }: Call): Unplanned {
  const { window, unit, ticksPerUnit } = convertedTimeline(request.timeline, outputSpec.conversion);
  const { kind, start, end, slotsPerSecond, cell, interval, count, marks, headings } = outputSpec.info;
  return {
    ...MANIFEST_FORMAT,
    model: undefined,
    seed: request.seed,
    streamVersion: STREAM_VERSION,
    options: optionsToRepeat(request, kind),
    encoding,
    unit,
    start: window.from / ticksPerUnit,
    end: window.to / ticksPerUnit,
    split: ticks / ticksPerUnit,
    trace: { kind, start, end: Number(end), slotsPerSecond, cell, interval, count, marks, headings },
  };
}

/** The call as it continues what the folder holds. That trace must be given again, even if it would not be made today. */
function resuming(
  request: Request,
  { manifest, seed = request.seed }: Stored,
  kind: OutputSpec['info']['kind'],
): Request {
  const seeded = { ...request, seed: request.options.seed ?? seed };
  if (!manifest) return seeded;
  // An older folder holds the packets of whole samples, where the same options now fill the exact time.
  const { window, exact } = request.timeline;
  const isWhole = manifest.start === window.from && manifest.end === window.to;
  const isOlder = isWhole && isDeepStrictEqual(manifest.options, optionsToRepeat(seeded, kind));
  return {
    ...seeded,
    isResumed: true,
    resolved: asStored(request.resolved),
    timeline: { ...request.timeline, exact: isOlder ? undefined : exact },
  };
}

/** Plans the trace, and checks it against what the folder holds. The manifest lists the parts that the old one did. */
async function planFor(call: Call, stored?: Manifest): Promise<{ run: Run; manifest: Manifest }> {
  const { request, folder, encoding, redis } = call;
  const { resolved } = request;
  const head = headOf(call);
  // A plan may take long, so all that can be is compared before it. Another model would make all else differ too.
  if (stored) {
    const isSameType = stored.model.type === resolved.type;
    checkSameTrace(folder, stored, isSameType ? head : { ...head, model: { type: resolved.type } });
  }
  const run = await Run.plan(request, encoding);
  const manifest = { ...head, model: run.outputSpec.info.model as Manifest['model'], parts: stored?.parts ?? [] };
  if (stored) {
    // An older manifest holds the measured data itself.
    stored.model = withDigests(stored.model, missingOptions(manifest.model));
    checkSameTrace(folder, stored, manifest);
    // A part's header may hold the model. With its keys in the old order, a part that is made again has its old bytes.
    run.outputSpec.info.model = manifest.model = stored.model;
  }
  if (redis !== undefined && !run.seeks) {
    const reason = `each part of this ${resolved.type} trace begins from the state of the one before`;
    throw invalidOption(`\`redis\` is for models that can seek, and ${reason}: leave it out`);
  }
  return { run, manifest };
}

function summarize(manifest: Manifest, made: number, seconds: number): Omit<FolderSummary, 'warnings'> {
  const { seed, streamVersion, options, trace, start, end, unit, split, parts } = manifest;
  const model = structuredClone(manifest.model) as FolderSummary['model'];
  const total = (of: (part: Part) => number): number => sumOf(Float64Array.from(parts, of));
  const achieved = total((part) => (part.load ?? NaN) * (part.end - part.start)) / (end - start);
  const extent = { kind: trace.kind, start, length: end - start, unit, split };
  const counts = { parts: parts.length, made, resumed: parts.length - made };
  const sizes = { rows: total((part) => part.rows), bytes: total((part) => part.bytes) };
  const load = achieved >= 0 && { load: { achieved } };
  return { model, seed, streamVersion, options, seconds, ...extent, ...counts, ...sizes, ...load };
}

async function fill(
  call: Call,
  stored: Manifest | undefined,
  lock: Lock,
  digester: Digester,
): Promise<Noted<FolderSummary>> {
  const began = performance.now();
  const { request, folder, encoding, cuts, split, redis } = call;
  const { signal, onProgress } = request.options;
  const { run, manifest } = await planFor(call, stored);
  const { window, unit, ticksPerUnit } = run.request.timeline;

  const placeOf = ({ window }: Cut): Pick<Part, 'start' | 'end'> => ({
    start: window.from / ticksPerUnit,
    end: window.to / ticksPerUnit,
  });
  const survey = { folder, places: cuts.map(placeOf), seeks: run.seeks, digester, signal };
  const intact = await intactParts(manifest.parts, survey);
  const kept = new Set(intact.parts.map(({ index }) => index));
  const missing = cuts.filter(({ index }) => !kept.has(index));
  const notes = new NoteTally();
  notes.add(intact.notes);

  // The fraction is of the parts that this call has to make.
  const total = missing.reduce((sum, { window }) => sum + window.to - window.from, 0);
  const report: Work['report'] = (done, more) => {
    const [position, end] = [(window.to - total + done) / ticksPerUnit, window.to / ticksPerUnit];
    onProgress?.({ position, end, unit, fraction: Math.min(1, done / total), ...more });
  };
  const writer = await ManifestWriter.open(folder, { ...manifest, parts: intact.parts }, lock);
  const finished: Work['finished'] = (cut, { notes: own, ...outcome }, files) => {
    writer.add({ index: cut.index, file: partName(cut.index, encoding), ...placeOf(cut), ...outcome, ...files });
    notes.add(own);
  };
  const work = { folder, encoding, run, cuts: missing, digester, signal, report, finished };
  try {
    const numbers = missing.map(({ index }) => index);
    await clearWay(folder, manifest, numbers, cuts.length);
    if (redis === undefined) await makeHere(work);
    else if (missing.length > 0) {
      const { makeElsewhere } = await import('./make-elsewhere.js');
      notes.add(await makeElsewhere(work, redis, manifest, split));
    }
  } catch (error) {
    await writer.close().catch(() => undefined);
    throw error;
  }
  await writer.close();
  const seconds = (performance.now() - began) / 1000;
  return { ...summarize(writer.manifest, missing.length, seconds), notes: notes.list() };
}

export async function writeFolder(
  request: Request,
  folder: string,
  options: FolderOptions,
): Promise<Noted<FolderSummary>> {
  // A wrong call is refused before the folder is made.
  const { kind } = parseCall(request, folder, options).outputSpec.info;
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw outputFailed(folder, error.code === 'EEXIST' ? 'it is a file, and `split` needs a folder' : error);
  });
  const lock = await lockFolder(folder);
  const digester = new Digester(request.options.workers ?? availableWorkers(), await openLog(request.options.logLevel));
  try {
    const stored = await storedIn(folder);
    return await fill(parseCall(resuming(request, stored, kind), folder, options), stored.manifest, lock, digester);
  } finally {
    await digester.close();
    await lock.release();
  }
}
