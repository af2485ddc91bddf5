import type { Delivery } from '../pipeline.js';
import type { SeriesSlice } from '../../src/trace/slice.js';
import { readColumns } from '../../workers/block-layout.js';

function addDeviations(sum: number, values: Float64Array, centre: number): number {
  for (let index = 0; index < values.length; index++) sum += values[index] - centre;
  return sum;
}

/**
 * The mean of a series that is delivered as columns. It decides a calibrated trace, so the values are added one by one
 * in order, which rounds the same way for any slices. Subtracting the `expected` mean keeps the sum small.
 */
export async function measureMean(deliveries: AsyncIterable<Delivery>, expected = 0): Promise<number> {
  let [sum, count] = [0, 0];
  for await (const { data, layout, rows } of deliveries) {
    if (!data || !layout) continue;
    sum = addDeviations(sum, (readColumns(layout, data.buffer, rows, 'views') as SeriesSlice).value, expected);
    count += rows;
  }
  return expected + sum / count;
}
