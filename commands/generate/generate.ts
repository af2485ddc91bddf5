import { type Paths, createTraceOrPaths } from '../../coordinator/run/paths/paths.js';
import type { GenerateOptions, PathsOptions } from '../../coordinator/run/trace-options.js';
import type { Trace } from '../../coordinator/run/trace.js';
import type { ModelSpec, ModelType } from '../../src/models/resolve.js';
import type { MODELS } from '../../src/models/table.js';
import type { TraceKind } from '../../src/trace/slice.js';

type OwnKind<Type extends ModelType> = NonNullable<(typeof MODELS)[Type]['kind']>;

/** The kind of trace that a call returns, as far as its types tell. */
type KindOf<Type extends ModelType, Options> = unknown extends Options
  ? TraceKind
  : Options extends { bin: number | string }
    ? 'series'
    : Options extends { kind: infer Kind extends TraceKind }
      ? Kind
      : [Type] extends ['flows']
        ? 'flows'
        : Options extends { interval: number | string }
          ? 'packets'
          : keyof Options & ('bin' | 'kind' | 'interval') extends never
            ? OwnKind<Type>
            : TraceKind;

/** An inferred type would let a misspelt option through. */
type NoOthers<Options> = { [Key in Exclude<keyof Options, keyof GenerateOptions>]: never };

/**
 * Checks a model and the options, and returns the trace that they name. Nothing runs until the trace is used.
 *
 * @example
 * const counts = await generate({ type: 'onoff', hurst: 0.8 }, { slots: 1e8, bin: 1000, seed: 1 }).toArray();
 */
export function generate<Type extends ModelType, Options extends GenerateOptions = object>(
  model: ModelSpec & { type: Type },
  options?: Options & GenerateOptions & NoOthers<Options>,
): Trace<KindOf<Type, Options>>;
/**
 * With `paths`, returns that many independent paths of a series.
 *
 * @example
 * const rows = await generate({ type: 'fgn', hurst: 0.8 }, { paths: 10_000, samples: 256, seed: 1 }).toArray();
 */
export function generate(model: ModelSpec, options: PathsOptions): Paths;
export function generate(model: ModelSpec, options?: object): Trace | Paths {
  return createTraceOrPaths(model, options ?? {});
}
