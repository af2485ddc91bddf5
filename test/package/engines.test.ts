import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const read = (name) => JSON.parse(readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8'));
const minorOfNode20 = (range = '') => Number(/\b20\.(\d+)/.exec(range)?.[1] ?? 0);

test('the oldest Node in `engines` has AbortSignal.any, and is one that every dependency accepts', () => {
  const stated = minorOfNode20(read('package.json').engines.node);
  expect(stated).toBeGreaterThanOrEqual(3);
  const installed = Object.entries(read('package-lock.json').packages).filter(([, { dev }]) => !dev);
  expect(installed.filter(([, { engines }]) => minorOfNode20(engines?.node) > stated)).toEqual([]);
});
