// A long train is not written packet by packet, but as one record, a train run (see src/models/link/list.ts).
import { NEXT, PENDING, SHORT_EVENT_BYTES, TRAIN_RUN_FIELDS } from './layout';

/** The last packets of a train, up to this many, are always listed one by one. */
export const MAX_LISTED_TRAIN: i64 = 1 << 15;

const trainRun = memory.data(8 * TRAIN_RUN_FIELDS, 8);

/** The address of the last train run that was taken, as doubles. */
export function takenTrainRun(): usize {
  return trainRun;
}

/** Advances a source past the train run that it sends before the tick `to`. The run's tick counts from `sliceFrom`. */
export function takeTrainRun(source: usize, sliceFrom: i64, to: i64, spacing: i64, payload: i64): void {
  const next = load<i64>(source, NEXT);
  const pending = load<i64>(source, PENDING);
  const count = min(pending - MAX_LISTED_TRAIN, (to - next + spacing - 1) / spacing);
  store<i64>(source, next + count * spacing, NEXT);
  store<i64>(source, pending - count, PENDING);
  store<f64>(trainRun, f64(next - sliceFrom));
  store<f64>(trainRun, f64(spacing), 8);
  store<f64>(trainRun, f64(count), 16);
  store<f64>(trainRun, f64(payload), 24);
}

/** Writes the events of a train run at `out`. */
export function expandTrainRun(
  eventBytes: u32,
  shift: i32,
  out: usize,
  tick: f64,
  spacing: f64,
  count: u32,
  payload: f64,
): void {
  const step = i64(spacing) << i64(shift);
  let event = (i64(tick) << i64(shift)) | i64(payload);
  for (const end = out + count * eventBytes; out < end; out += eventBytes, event += step) {
    if (eventBytes === SHORT_EVENT_BYTES) store<u32>(out, u32(event));
    else store<i64>(out, event);
  }
}
