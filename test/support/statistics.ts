// Statistical checks share one false-alarm rate: a correct generator fails a check for about 1 seed in 15,000.

/** Standard errors that a two-sided check allows. */
export const Z = 4;

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;

export function variance(values) {
  const centre = mean(values);
  return values.reduce((total, value) => total + (value - centre) ** 2, 0) / (values.length - 1);
}

export const standardError = (values) => Math.sqrt(variance(values) / values.length);
export const median = (values) => Float64Array.from(values).sort()[values.length >> 1];

/**
 * Pearson's χ² of counts against their expected values, as a standard normal score (Wilson and Hilferty): compare it
 * with Z. Neighbouring cells are pooled until each expects 10.
 */
export function chiSquareScore(observed, expected) {
  const cells = [[0, 0]];
  expected.forEach((count, index) => {
    if (cells.at(-1)[1] >= 10) cells.push([0, 0]);
    cells.at(-1)[0] += observed[index] ?? 0;
    cells.at(-1)[1] += count;
  });
  if (cells.at(-1)[1] < 10) cells.pop().forEach((count, side) => (cells.at(-1)[side] += count));
  const freedom = cells.length - 1;
  const statistic = sum(cells.map(([seen, due]) => (seen - due) ** 2 / due));
  return (Math.cbrt(statistic / freedom) - 1 + 2 / (9 * freedom)) / Math.sqrt(2 / (9 * freedom));
}
