/**
 * Solves `matrix · x = right` by Gaussian elimination with partial pivoting. For a singular matrix, x is not finite.
 */
export function solveLinear(matrix: number[][], right: number[]): number[] {
  const size = right.length;
  const rows = matrix.map((row, index) => [...row, right[index]]);
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let row = column + 1; row < size; row++) {
      if (Math.abs(rows[row][column]) > Math.abs(rows[best][column])) best = row;
    }
    const pivot = rows[best];
    rows[best] = rows[column];
    rows[column] = pivot;
    for (let row = column + 1; row < size; row++) {
      const line = rows[row];
      const factor = line[column] / pivot[column];
      for (let later = column + 1; later <= size; later++) line[later] -= factor * pivot[later];
    }
  }
  const solution = right.slice();
  for (let row = size - 1; row >= 0; row--) {
    let sum = rows[row][size];
    for (let later = row + 1; later < size; later++) sum -= rows[row][later] * solution[later];
    solution[row] = sum / rows[row][row];
  }
  return solution;
}
