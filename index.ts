// The public API. Whatever a release has exported here must keep working.
export { type ErrorCode, SelfsimError } from './src/errors.js';

export { generate } from './coordinator/generate.js';
export type { Summary } from './coordinator/summary.js';
export type { GenerateOptions, Progress } from './coordinator/trace-options.js';
export type { Trace } from './coordinator/trace.js';
export type { OutputOptions } from './src/formats/choose.js';
export type { FormatName } from './src/formats/table.js';
export type { ModelSpec } from './src/models/resolve.js';
export type { TraceInfo } from './src/trace/info.js';
export type { PacketsSlice, RunsSlice, SeriesSlice, Slice, TraceKind, WholeTrace } from './src/trace/slice.js';

export { convert, type OpeningTrace, readTrace } from './coordinator/read.js';
export type { ConvertOptions, ConvertSummary } from './coordinator/convert.js';
export type { InputOptions } from './coordinator/input/options.js';
export type { Source } from './coordinator/input/source.js';
export type { TraceFile } from './coordinator/input/trace-file.js';

export { type Analysis, analyze } from './src/analysis/analyze.js';
export type { HurstEstimates } from './src/analysis/hurst/table.js';
export type { AnalyzeOptions } from './src/analysis/options.js';
export { tail, type TailAnalysis, type TailOptions } from './src/analysis/tail/tail.js';

export { fit, simulateQueue } from './coordinator/twin.js';
export type { FitOptions } from './coordinator/fit.js';
export type { Traffic } from './coordinator/input/traffic.js';
export type { QueueOptions, QueueSummary } from './coordinator/queue.js';
export type { QueueResult } from './src/queue/queues.js';
export type { TwinModel } from './src/twin/fit.js';

export { sweep } from './coordinator/sweep/sweep.js';
export type { SweepOptions, SweepProgress } from './coordinator/sweep/options.js';
export type { SweepSpec } from './coordinator/sweep/spec.js';
export type { SweepResult, SweepRow } from './src/sweep/results.js';
