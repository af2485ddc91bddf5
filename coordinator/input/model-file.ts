import type { Model } from '../../src/models/model.js';
import { resolveModel } from '../../src/models/resolve.js';
import { inFile } from '../../src/options/parse.js';
import { readJsonFile } from './json-file.js';

/** The checked model of a model file, or of a summary. */
export async function readModelFile(path: string): Promise<{ spec: object; model: Model }> {
  const json = (await readJsonFile(path)) as { type?: unknown; model?: unknown } | null;
  const spec = json?.type === undefined && json?.model !== undefined ? json.model : json;
  return { spec: spec as object, model: inFile(path, () => resolveModel(spec)).model };
}
