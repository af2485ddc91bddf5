import { createHash } from 'node:crypto';
import { generate } from '../../index.js';

/** A short digest of the trace for each of two seeds: of a series' values, or else of `columns` in that order. */
export async function digestsOf(model, options, columns = ['duration', 'size', 'source', 'state', 'time']) {
  const digests = [];
  for (const seed of [1, 'selfsim']) {
    const whole = await generate(model, { seed, ...options }).toArray();
    const hash = createHash('sha256');
    if (whole instanceof Float64Array) hash.update(whole);
    else for (const name of columns) if (name in whole) hash.update(whole[name]);
    digests.push(hash.digest('hex').slice(0, 12));
  }
  return digests;
}
