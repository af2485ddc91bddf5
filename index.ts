export { type ErrorCode, SelfsimError } from './src/errors.js';
export type { PacketsSlice, RunsSlice, SeriesSlice, Slice, TraceKind } from './src/trace/slice.js';
