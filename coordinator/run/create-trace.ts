import { resolveModel } from '../../src/models/resolve.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { randomSeed } from '../../src/base/random/key.js';
import { timelineOf } from './timeline.js';
import { generateSchema } from './options.js';
import { GeneratedPaths, type Paths } from './paths/paths.js';
import type { Request } from './run.js';
import { GeneratedTrace, type Trace } from './trace.js';

export function requestOf(model: unknown, given: unknown, inline: boolean): Request {
  const resolved = resolveModel(model);
  const options = parseOptions(generateSchema, given);
  const { seed = randomSeed() } = options;
  return { resolved, options, timeline: timelineOf(resolved.shape, options), seed, inline };
}

/** With `inline`, the trace is generated on the calling thread. */
export function createTrace(model: unknown, given: unknown, inline: boolean): Trace {
  return new GeneratedTrace(requestOf(model, given, inline));
}

export function createTraceOrPaths(model: unknown, given: object): Trace | Paths {
  if (!Object.hasOwn(given, 'paths')) return createTrace(model, given, false);
  const { paths, ...options } = given as { paths: unknown };
  const request = requestOf(model, options, false);
  return paths === undefined ? new GeneratedTrace(request) : new GeneratedPaths(request, paths);
}
