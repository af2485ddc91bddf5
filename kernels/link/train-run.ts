// A long train is not written packet by packet, but as one record, a train run (see src/models/link/list.ts).
import { NEXT, PENDING, SHORT_EVENT_BYTES } from './layout';
import { own, TRAIN_RUN } from './own';

/** The last packets of a train, up to this many, are always listed one by one. */
export const MAX_LISTED_TRAIN: i64 = 1 << 15;

/** The doubles of a train run. */
const TICK = 0;
const SPACING = 8;
const COUNT = 16;
const PAYLOAD = 24;

/** The address of the last train run that was taken, as doubles. */
export function takenTrainRun(): usize {
  return own + TRAIN_RUN;
}

/** Advances a source past the train run that it sends before the tick `to`. The run's tick counts from `sliceFrom`. */
export function takeTrainRun(source: usize, sliceFrom: i64, to: i64, spacing: i64, payload: i64): void {
  const trainRun = takenTrainRun();
  const next = load<i64>(source, NEXT);
  const pending = load<i64>(source, PENDING);
  const count = min(pending - MAX_LISTED_TRAIN, (to - next + spacing - 1) / spacing);
  store<i64>(source, next + count * spacing, NEXT);
  store<i64>(source, pending - count, PENDING);
  store<f64>(trainRun, f64(next - sliceFrom), TICK);
  store<f64>(trainRun, f64(spacing), SPACING);
  store<f64>(trainRun, f64(count), COUNT);
  store<f64>(trainRun, f64(payload), PAYLOAD);
}

/** How many of a train run's packets come before a tick of the slice. */
export function packetsBefore(run: usize, tick: i64): i64 {
  const spacing = i64(load<f64>(run, SPACING));
  return min(i64(load<f64>(run, COUNT)), max(0, (tick - i64(load<f64>(run, TICK)) + spacing - 1) / spacing));
}

/** Fills `out` up to `end` with a train run's events from the tick `from` on. Their ticks count from `origin`. */
export function expandTrainRun(
  run: usize,
  from: i64,
  origin: i64,
  bytes: u32,
  shift: i64,
  out: usize,
  end: usize,
): void {
  const spacing = i64(load<f64>(run, SPACING));
  const tick = i64(load<f64>(run, TICK)) + packetsBefore(run, from) * spacing - origin;
  for (let event = (tick << shift) | i64(load<f64>(run, PAYLOAD)); out < end; out += bytes, event += spacing << shift) {
    if (bytes === SHORT_EVENT_BYTES) store<u32>(out, u32(event));
    else store<i64>(out, event);
  }
}
