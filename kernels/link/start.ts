// The equilibrium start: each source is as an observer would find it after it had run for ever.
import { nextUniform, seedStream } from '../shared/random';
import { cutOf, FOREVER, lengthOf, quantile, scaleOf, shapeOf } from './distribution';
import { NEXT, PENDING, SOURCE_BYTES } from './layout';
import { own, STREAM } from './own';

/** A stream of its own, so that the number of draws made here does not move the source's later periods. */
function stream(): usize {
  return own + STREAM;
}

function draw(distribution: usize, shape: f64): f64 {
  return quantile(distribution, shape, cutOf(distribution, shape), nextUniform(stream()));
}

function drawLength(distribution: usize): i64 {
  return i64(min(lengthOf(distribution, draw(distribution, shapeOf(distribution))), FOREVER));
}

/**
 * R with P(R = k) = P(X ≥ k)/E[X]: a uniform point of a period picked in proportion to its length X. That period is
 * drawn by rejection from the density (y + 1)·f(y), a mixture of f and of y·f(y), which is a Pareto of shape α − 1
 * or the sum of two exponentials.
 */
function drawResidual(distribution: usize): i64 {
  const shape = shapeOf(distribution);
  const pareto = ((shape / (shape - 1)) * (1 - cutOf(distribution, shape - 1))) / (1 - cutOf(distribution, shape));
  const mean = scaleOf(distribution) * (shape === 0 ? 1 : pareto);
  let length: f64;
  let y: f64;
  do {
    const weighted = nextUniform(stream()) * (mean + 1) < mean;
    if (shape === 0) y = draw(distribution, 0) + (weighted ? draw(distribution, 0) : 0);
    else y = draw(distribution, weighted ? shape - 1 : shape);
    y = min(y, FOREVER * FOREVER);
    length = lengthOf(distribution, y);
  } while (nextUniform(stream()) * (y + 1) >= length);
  return i64(min(ceil(nextUniform(stream()) * length), FOREVER));
}

function seed(source: usize, key: usize, purpose: u32, index: i32): void {
  seedStream(source, key, purpose, index);
  seedStream(stream(), key, purpose + 1, index);
}

/** Sources that are ON for `onShare` of the time, and then send a cell or packet every `spacing` ticks. */
export function startOnOff(
  source: usize,
  first: i32,
  count: i32,
  key: usize,
  purpose: u32,
  on: usize,
  off: usize,
  onShare: f64,
  spacing: i32,
): void {
  for (let index = first; index < first + count; index++, source += SOURCE_BYTES) {
    seed(source, key, purpose, index);
    let next: i64;
    let pending: i64;
    if (nextUniform(stream()) < onShare) {
      // A packet that is already on its way at tick 0 is not part of the trace.
      next = i64(nextUniform(stream()) * spacing);
      pending = drawResidual(on) - i64(next > 0);
      if (pending === 0) {
        pending = drawLength(on);
        next += drawLength(off);
      }
    } else {
      pending = drawLength(on);
      next = drawResidual(off);
    }
    store<i64>(source, next, NEXT);
    store<i64>(source, pending, PENDING);
  }
}

export function startGaps(source: usize, first: i32, count: i32, key: usize, purpose: u32, gap: usize): void {
  for (let index = first; index < first + count; index++, source += SOURCE_BYTES) {
    seed(source, key, purpose, index);
    const next = drawResidual(gap) - 1;
    store<i64>(source, next, NEXT);
    store<i64>(source, next, PENDING);
  }
}
