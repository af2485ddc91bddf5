// A long train is not written packet by packet, but folded into one record (see src/link/long-trains.ts).
import { NEXT, PENDING } from './source';

/** All of a train but its last so many packets is folded. */
export const LONGEST_UNFOLDED: i64 = 1 << 15;

/** The tick, counted from `base`, of the first packet that `foldTrain` took. */
export let foldTick: f64 = 0;

/** Advances a source past the packets to be folded that it sends before the tick `base + end`, and gives their number. */
export function foldTrain(source: usize, base: i64, end: i64, spacing: i64): f64 {
  const tick = load<i64>(source, NEXT) - base;
  const pending = load<i64>(source, PENDING);
  const count = max(0, min(pending - LONGEST_UNFOLDED, (end - tick + spacing - 1) / spacing));
  store<i64>(source, base + tick + count * spacing, NEXT);
  store<i64>(source, pending - count, PENDING);
  foldTick = f64(tick);
  return f64(count);
}

export function unfoldTrain(out: usize, count: u32, event: i64, step: i64): void {
  for (const end = out + (count << 3); out < end; out += 8, event += step) store<i64>(out, event);
}
