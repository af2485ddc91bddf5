import type { Point } from '../hurst/estimate.js';
import { logGrid, type OrderStatistics } from './order-statistics.js';

/** P(X ≥ x) among all `n` values, at positive values x that thin out away from the largest; x rises. */
export function ccdf({ values, count }: OrderStatistics, n: number): Point[] {
  const points: Point[] = [];
  let reached = 0;
  for (const rank of logGrid(1, count)) {
    if (rank <= reached) continue;
    reached = rank;
    while (values[reached] === values[rank - 1]) reached++;
    points.push({ x: values[rank - 1], y: reached / n });
  }
  return points.reverse();
}
