import fc from 'fast-check';
import { expect, it } from 'vitest';
import { stepsIn } from '../../src/base/numeric/steps.js';

function plainSteps(values, before) {
  const steps = { falls: 0, longest: 0, isFinite: values.every(Number.isFinite) };
  values.forEach((value, at) => {
    const step = value - (at > 0 ? values[at - 1] : before);
    if (step < 0) steps.falls++;
    if (step > steps.longest) steps.longest = step;
  });
  return steps;
}

it('equals a plain loop, also across its batches', () => {
  const length = fc.oneof(fc.nat(9), fc.integer({ min: 2046, max: 2051 }), fc.integer({ min: 4095, max: 4099 }));
  const value = fc.oneof(fc.integer({ min: -5000, max: 5000 }), fc.constantFrom(NaN, Infinity, -Infinity));
  const changes = fc.array(fc.tuple(length, value), { maxLength: 4 });
  fc.assert(
    fc.property(length, changes, value, (count, changed, before) => {
      const values = Float64Array.from({ length: count }, (_, at) => at >> 1);
      for (const [at, other] of changed) values[at] = other;
      expect(stepsIn(values, before)).toEqual(plainSteps(values, before));
    }),
    { seed: 1, numRuns: 400 },
  );
});
