export { generate } from './coordinator/generate.js';
export type { Summary } from './coordinator/summary.js';
export type { GenerateOptions, Progress } from './coordinator/trace-options.js';
export type { Trace } from './coordinator/trace.js';
export type { OutputOptions } from './src/formats/choose.js';
export type { ModelSpec } from './src/models/resolve.js';
export type { TraceInfo } from './src/trace/info.js';
export { type ErrorCode, SelfsimError } from './src/errors.js';
export type { PacketsSlice, RunsSlice, SeriesSlice, Slice, TraceKind } from './src/trace/slice.js';
