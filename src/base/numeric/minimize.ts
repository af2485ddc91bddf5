const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * Returns the position of a unimodal function's minimum on [low, high], within `tolerance`, by golden-section search.
 */
export function minimize(objective: (x: number) => number, low: number, high: number, tolerance: number): number {
  let left = high - GOLDEN * (high - low);
  let right = low + GOLDEN * (high - low);
  let atLeft = objective(left);
  let atRight = objective(right);
  while (high - low > tolerance) {
    if (atLeft < atRight) {
      [high, right, atRight] = [right, left, atLeft];
      left = high - GOLDEN * (high - low);
      atLeft = objective(left);
    } else {
      [low, left, atLeft] = [left, right, atRight];
      right = low + GOLDEN * (high - low);
      atRight = objective(right);
    }
  }
  return (low + high) / 2;
}
