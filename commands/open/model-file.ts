import { readdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { inFile } from '../../src/base/options/parse.js';
import { parseExtent } from '../../src/base/options/quantity.js';
import { readJsonFile } from '../../src/io/json-file.js';
import { digestOfOption, type Digests, missingOptions, isPath } from '../../src/models/digests.js';
import type { Model } from '../../src/models/model.js';
import { modelOfType, resolveModel } from '../../src/models/resolve.js';

/** A model file is a model. A summary or a manifest has one, and a sweep's spec has or names one. */
type Contents = { type?: unknown; model?: unknown; vary?: unknown; seed?: unknown; options?: object } | null;

export interface ModelFile {
  spec: object;
  model: Model;
  /** Those that were read for it. */
  files: string[];
  /** If the file is a summary or a manifest: the seed of its trace. */
  summarySeed?: string;
  /** Also the length and conversion of that trace. A summary of 1.0.0 has none. */
  summaryOptions?: Record<string, unknown>;
}

function modelIn(json: Contents): unknown {
  return json?.type === undefined && json?.model !== undefined ? json.model : json;
}

/** A larger file is no model: a twin that resamples the most packets that it can has about 30 MB. */
const MAX_MODEL_BYTES = 2 ** 27;

/** The options in a model file, or none if the file is anything else. */
async function optionsIfModel(path: string): Promise<Record<string, unknown>> {
  try {
    const stats = await stat(path);
    return stats.isFile() && stats.size <= MAX_MODEL_BYTES ? resolveModel(await readJsonFile(path)).options : {};
  } catch {
    return {};
  }
}

/**
 * The model of the summary at `path`, with the data that its digests stand for, and the file that has them. A summary names
 * no file, so that is sought beside it, beside its folder (for a manifest), and in the current folder.
 */
async function withMeasuredData(given: unknown, path: string): Promise<{ spec: unknown; files: string[] }> {
  const model = Object(given) as { digests: Digests };
  const missing = missingOptions(model);
  const folders = missing.length === 0 ? [] : [dirname(path), join(dirname(path), '..'), '.'];
  for (const folder of new Set(folders.map((each) => resolve(each)))) {
    const names = await readdir(folder).catch(() => []);
    for (const file of names.filter((name) => /\.json$/i.test(name)).map((name) => join(folder, name))) {
      const options = await optionsIfModel(file);
      const found = missing.filter((name) => digestOfOption(options[name]) === model.digests[name]);
      const spec = { ...model, ...Object.fromEntries(found.map((name) => [name, options[name]])) };
      // The others may be files that flags name, such as a twin's `profile`.
      if (found.length > 0 && missingOptions(spec).every((name) => options[name] === undefined))
        return { spec, files: [file] };
    }
  }
  return { spec: given, files: [] };
}

/** The model object that a sweep's spec means by a model's name, or by the path of a model file. */
export async function modelCalled(name: string): Promise<object> {
  if (!isPath(name)) return { type: name };
  const { spec } = await withMeasuredData(modelIn((await readJsonFile(name)) as Contents), name);
  inFile(name, () => resolveModel(spec));
  return spec as object;
}

/** Of a summary, which has `length`, or of a manifest, which has `end`. */
type Stored = Partial<Record<'start' | 'length' | 'end', number>> & {
  unit?: string;
  model: { interval?: number };
  options?: { start?: unknown; duration?: number; interval?: number };
};

/** An older trace holds whole samples, where the same `start` and `duration` would now be filled exactly. */
function optionsToRepeat({
  options,
  model,
  unit,
  start = NaN,
  end = NaN,
  length = end - start,
}: Stored): Record<string, unknown> {
  const { duration, interval = model.interval ?? NaN, start: from = start } = options ?? {};
  const { amount, isTime } = parseExtent(from);
  const differs = (seconds: number, samples: number): boolean =>
    Math.abs(seconds / interval - samples) > 1e-9 * Math.max(1, samples);
  const wasRounded = differs(duration ?? NaN, length) || (isTime && differs(amount, start));
  if (unit !== 'samples' || !wasRounded) return { ...options };
  return { ...options, start, ...(duration && { duration: undefined, samples: length }) };
}

/** The checked model of a model file, a summary or a sweep's spec. */
export async function readModelFile(path: string): Promise<ModelFile> {
  const json = (await readJsonFile(path)) as Contents;
  const given = modelIn(json);
  const isInside = given !== json;
  const name = isInside && typeof given === 'string' ? given : undefined;
  const found = await withMeasuredData(name === undefined ? given : await modelCalled(name), path);
  const spec = found.spec as Contents;
  // A sweep's model may be whole only with the varied options, and a summary's with its data. Those then come as flags.
  const mayBePartial = (isInside && json?.vary !== undefined) || missingOptions(Object(spec)).length > 0;
  const model = inFile(path, () => (mayBePartial ? modelOfType(spec?.type) : resolveModel(spec).model));
  const summarySeed =
    isInside && json && ['phases', 'paths', 'parts'].some((name) => name in json) ? String(json.seed) : undefined;
  const summaryOptions = summarySeed === undefined ? undefined : optionsToRepeat(json as Stored);
  const files = [path, ...(isPath(name) ? [name] : []), ...found.files];
  return { spec: spec as object, model, summaryOptions, files, summarySeed };
}
