// The method `counts`: the load is the series itself, and packets fall as `dispersion` says.
import type { QuantileTable } from '../marginal/field.js';
import { createArrivals } from '../../trace/arrivals.js';
import { Load } from './load.js';
import type { TwinMethod } from './method.js';
import type { TwinOptions } from './options.js';
import { roundAtRandom, uniforms } from './uniforms.js';
import { STREAMS, type User } from './users.js';

export function countsMethod(options: TwinOptions): TwinMethod {
  const { whole, sizes, dispersion = [] } = options;
  const load = new Load(options, options.load ?? { marginal: options.marginal as QuantileTable });
  function counts(user: User, from: number, to: number): Float64Array {
    const values = load.of(user, from, to);
    if (!whole) return values;
    const rounding = uniforms(user, STREAMS.rounding, from, to);
    for (let at = 0; at < values.length; at++) values[at] = roundAtRandom(values[at], rounding[at]);
    return values;
  }
  return {
    counts,
    packets(user, from, to, interval) {
      const spread = createArrivals({ interval, sizes, dispersion }, user.key);
      return spread({ kind: 'series', start: from, value: counts(user, from, to) }, () => undefined);
    },
  };
}
