// The equilibrium start: each source is as an observer would find it after it had run for ever.
import { nextUniform, seedStream } from '../shared/random';
import { cutOf, FOR_EVER, lengthOf, quantile, scaleOf, shapeOf } from './law';
import { NEXT, PENDING, SOURCE_BYTES } from './source';

/** A stream of its own, so that the number of draws made here does not move the source's later periods. */
const stream = memory.data(16, 8);

function draw(law: usize, shape: f64): f64 {
  return quantile(law, shape, cutOf(law, shape), nextUniform(stream));
}

function drawLength(law: usize): i64 {
  return i64(min(lengthOf(law, draw(law, shapeOf(law))), FOR_EVER));
}

/**
 * R with P(R = k) = P(X ≥ k)/E[X]: a uniform point of a period picked in proportion to its length X. That period is
 * drawn by rejection from the density (y + 1)·f(y), a mixture of f and of y·f(y), which is a Pareto of shape α − 1
 * or the sum of two exponentials.
 */
function drawResidual(law: usize): i64 {
  const shape = shapeOf(law);
  const pareto = ((shape / (shape - 1)) * (1 - cutOf(law, shape - 1))) / (1 - cutOf(law, shape));
  const mean = scaleOf(law) * (shape === 0 ? 1 : pareto);
  let length: f64;
  let y: f64;
  do {
    const weighted = nextUniform(stream) * (mean + 1) < mean;
    if (shape === 0) y = draw(law, 0) + (weighted ? draw(law, 0) : 0);
    else y = draw(law, weighted ? shape - 1 : shape);
    y = min(y, FOR_EVER * FOR_EVER);
    length = lengthOf(law, y);
  } while (nextUniform(stream) * (y + 1) >= length);
  return i64(min(ceil(nextUniform(stream) * length), FOR_EVER));
}

function seed(source: usize, key: usize, purpose: u32, index: i32): void {
  seedStream(source, key, purpose, index);
  seedStream(stream, key, purpose + 1, index);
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
    if (nextUniform(stream) < onShare) {
      // A packet that is already on its way at tick 0 is not part of the trace.
      next = i64(nextUniform(stream) * spacing);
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
