/** The point of [low, high] where an increasing function reaches `target`, to the last bit or 200 halvings. */
export function bisect(increasing: (x: number) => number, target: number, low: number, high: number): number {
  for (let step = 0; step < 200; step++) {
    const middle = (low + high) / 2;
    if (middle === low || middle === high) break;
    if (increasing(middle) < target) low = middle;
    else high = middle;
  }
  return high;
}
