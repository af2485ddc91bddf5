// The public API. Whatever a release has exported here must keep working.
export type { ErrorCode } from './src/base/errors.js';
export { SelfsimError } from './src/base/errors.js';

export { generate } from './commands/generate/generate.js';
export type { GenerateOptions, Progress, PathsOptions, FolderOptions } from './coordinator/run/trace-options.js';
export type { Paths } from './coordinator/run/paths/paths.js';
export type { PathsSummary, FolderSummary, Summary } from './coordinator/run/summary.js';
export type { Trace } from './coordinator/run/trace.js';
export type { OutputOptions, FormatName } from './src/formats/choose.js';
export type { ModelSpec } from './src/models/resolve.js';
export type { TraceInfo } from './src/trace/info.js';
export type {
  FlowsSlice,
  PacketsSlice,
  RunsSlice,
  SeriesSlice,
  Slice,
  TraceKind,
  WholeTrace,
} from './src/trace/slice.js';

export { convert } from './commands/convert/convert.js';
export type { ConvertOptions, ConvertSummary } from './commands/convert/convert.js';
export { inspect } from './commands/inspect/inspect.js';
export type { Inspection } from './commands/inspect/inspect.js';
export type { OpeningTrace, TraceFile } from './commands/open/read-trace.js';
export { readTrace } from './commands/open/read-trace.js';
export type { Traffic } from './src/io/input/memory.js';
export type { InputOptions } from './src/formats/read-options.js';
export type { Source } from './src/io/source.js';

export { analyze } from './commands/analyze/analyze.js';
export type { TrafficAnalysis } from './commands/analyze/analyze.js';
export { tail } from './commands/tail/tail.js';
export type { TrafficTailAnalysis } from './commands/tail/tail.js';
export type { Analysis } from './src/analysis/analyze.js';
export type { HurstEstimates } from './src/analysis/hurst/estimators.js';
export type { AnalyzeOptions } from './src/analysis/settings.js';
export type { TailOptions } from './src/analysis/tail/estimates.js';
export type { TailAnalysis } from './src/analysis/tail/tail.js';

export { dimension } from './commands/dimension/dimension.js';
export type { DimensionOptions } from './commands/dimension/dimension.js';
export type { QueueOptions } from './commands/queue/queue.js';
export { simulateQueue } from './commands/queue/queue.js';
export type { QueueResult } from './src/queue/queues.js';
export type { PoolResult } from './src/queue/server-pool.js';
export type {
  BusyHour,
  DimensionResult,
  DimensionSummary,
  LeastServers,
  LeastServersSummary,
  QueueComparison,
  QueueSummary,
  ServersSummary,
} from './src/queue/summary.js';

export { fit } from './commands/fit/fit.js';
export type { FitOptions } from './commands/fit/fit.js';
export type { TwinModel } from './src/twin/fit/twin-file.js';

export { compare } from './commands/compare/compare.js';
export type { Compared } from './commands/compare/load.js';
export type { CompareOptions, CompareProgress } from './commands/compare/settings.js';
export type { Comparison } from './src/twin/scorecard/result.js';

export { send } from './commands/send/send.js';
export type { SendOptions } from './commands/send/send.js';
export { receive } from './commands/receive/receive.js';
export type { ReceiveOptions, Receiver } from './commands/receive/receive.js';
export type { SendProgress } from './commands/send/play.js';
export type { SendPlan } from './src/wire/batch.js';
export type { ReceiveSummary, SendSummary } from './src/wire/summary.js';

export { sweep } from './commands/sweep/sweep.js';
export type { SweepOptions, SweepProgress } from './commands/sweep/settings.js';
export type { ModelsSweepSpec, SweepSpec } from './commands/sweep/spec.js';
export type { SweepResult, SweepRow } from './commands/sweep/results.js';

export { bench } from './commands/bench/bench.js';
export type { BenchOptions, BenchProgress } from './commands/bench/bench.js';
export type { BenchResult, BenchSummary } from './commands/bench/results.js';
