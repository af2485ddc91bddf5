import { expect, test } from 'vitest';
import { fastLength, realFft, RealTransform } from '../../src/base/numeric/fft.js';

const signal = (length) => Float64Array.from({ length }, (_, t) => Math.sin(t * t + 1));

function errorOfTerm(values, { re, im }, j) {
  let [real, imaginary] = [0, 0];
  values.forEach((value, t) => {
    const angle = (-2 * Math.PI * ((j * t) % values.length)) / values.length;
    real += value * Math.cos(angle);
    imaginary += value * Math.sin(angle);
  });
  return Math.hypot(re[j] - real, im[j] - imaginary);
}

test('every length up to 130 gives the sums of the definition', () => {
  for (let length = 1; length <= 130; length++) {
    const values = signal(length);
    const terms = realFft(values);
    expect(terms.re.length).toBe(Math.floor(length / 2) + 1);
    expect(Math.max(...terms.re.map((_, j) => errorOfTerm(values, terms, j)))).toBeLessThan(1e-12);
  }
});

test.each([2 ** 17, 90_000, 100_003, 3142])('a length of %d keeps its digits', (length) => {
  const values = signal(length);
  const terms = realFft(values);
  for (const j of [0, 1, 1025, length >> 1]) expect(errorOfTerm(values, terms, j)).toBeLessThan(1e-10);
});

test.each([2, 4, 30, 3600])('backward undoes forward at a length of %d', (length) => {
  const transform = new RealTransform(length);
  transform.data.set(signal(length));
  transform.forward();
  transform.backward();
  const errors = signal(length).map((value, t) => Math.abs(transform.data[t] / length - value));
  expect(Math.max(...errors)).toBeLessThan(1e-14);
});

test('a fast length is even, and a product of twos, threes and fives', () => {
  expect([0, 1, 7, 13, 25, 1025, 2 ** 30].map(fastLength)).toEqual([2, 2, 8, 16, 30, 1080, 2 ** 30]);
});

test('a series too long for the memory is refused before any work', () => {
  expect(() => realFft({ length: 100_000_007 })).toThrow(/too many for a Fourier transform/);
});
