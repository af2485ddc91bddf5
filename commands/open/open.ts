// How every command and library call opens its input: a trace, a model, a model's name or a model's file.
import { open as openFile, stat } from 'node:fs/promises';
import { decode } from '../../src/base/decode.js';
import { invalidInput } from '../../src/base/errors.js';
import { keyOfRows, toolOfJson } from '../../src/formats/detect.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { isUrl, pathOf } from '../../src/io/path.js';
import { deferErrors } from '../../src/io/source.js';
import type { FoundModel, Given, Opened, OpenOptions, OpenTrace } from './inputs.js';

const HEAD_BYTES = 2 ** 16;

function pathIn(traffic: unknown): string | undefined {
  return typeof traffic === 'string' || isUrl(traffic) ? String(pathOf(traffic)) : undefined;
}

/** Whether reading the traffic a second time reads the same again, as it does not from a pipe. */
export async function isRepeatable(traffic: unknown): Promise<boolean> {
  const path = pathIn(traffic);
  if (path === undefined) return 'info' in Object(traffic) || !(Symbol.asyncIterator in Object(traffic));
  const found = await stat(path).catch(() => undefined);
  return path !== '-' && (!found || found.isFile() || found.isDirectory());
}

/** A model file is one JSON object, where a log in JSON has one a line. So is a measuring tool's output, which is a trace. */
async function isModelFile(path: string): Promise<boolean> {
  // The reader of traces explains a file that cannot be opened.
  const file = await openFile(path).catch(() => undefined);
  if (!file) return false;
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
  const head = decode(buffer.subarray(0, bytesRead));
  if (toolOfJson(head) || keyOfRows(head)) return false;
  // A comment or a code fence may come first: the reader of JSON then names it.
  const opensObject = /^(?:[ \t]*(?:\/[/*]|#|```).*\r?\n)*\s*\{/.test(head);
  return opensObject && !/\}\s*\n\s*\{/.test(head) && (/\.json$/i.test(path) || /"type"\s*:/.test(head));
}

/** Undefined for a trace. A file or folder that is called as a model is comes before that model. */
export async function findModel(given: unknown, looksInFiles = true): Promise<FoundModel | undefined> {
  const path = pathIn(given);
  if (path === undefined) {
    const object = Object(given) as object;
    if ('spec' in object && 'files' in object) return object as FoundModel;
    const isModel = 'type' in object && !('time' in object) && !(Symbol.asyncIterator in object);
    return isModel ? { spec: object, files: [] } : undefined;
  }
  const found = await stat(path).catch(() => undefined);
  if (!found && path !== '-' && Object.hasOwn((await import('../../src/models/table.js')).MODELS, path))
    return { spec: { type: path }, name: path, files: [] };
  // Reading the head of a pipe would use it up.
  if (!looksInFiles || path === '-' || !found?.isFile() || !(await isModelFile(path))) return undefined;
  return { ...(await (await import('./model-file.js')).readModelFile(path)), name: path };
}

/** Tells a trace from a model, and settles how the model is run. A trace is not read yet, unless it has to be fitted. */
export function open(given: Given, options: { as: 'trace' }): Promise<OpenTrace>;
export function open(given: Given, options: OpenOptions): Promise<Opened>;
export async function open(given: Given, options: OpenOptions): Promise<Opened> {
  deferErrors(given);
  const traffic = (await given) as Traffic;
  const { as, settings = {}, fit } = options;
  // Where only a trace will do, the readers say what a file of JSON is.
  const model = await findModel(traffic, as !== 'trace');
  if (model && as === 'trace') {
    throw invalidInput({
      about: model.name,
      says: 'it is a model, not a trace: "selfsim generate" makes a trace of it',
    });
  }
  const name = traffic === '-' ? 'standard input' : pathIn(traffic);
  if (!model && (!fit || (settings.scale ?? 1) === 1)) return { name, traffic };
  // Loading the models takes longer than analysing a short trace.
  const { asArrivals, asItself, asTwin } = await import('./model.js');
  if (!model) return asTwin({ name, traffic }, options);
  return as === 'itself' ? asItself(model, settings) : asArrivals(model, options);
}
