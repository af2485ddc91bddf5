// Synthetic files on which 1.0.0 gave a firm and wrong verdict. The case of trains is in interval.test.ts.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { analyze, tail } from '../../index.js';
import { scratchFolder } from '../support/environment.js';

const path = scratchFolder();
const caseFile = (name) => join(import.meta.dirname, '../cases', name);
const linesOf = (name) => readFileSync(caseFile(name), 'utf8').trimEnd().split('\n');

it('a sentinel is named by its line, and H is near 0.8 once that line is deleted', async () => {
  const { verdict } = await analyze(caseFile('sentinel.txt'));
  expect(verdict).toEqual({ kind: 'inconclusive', text: expect.stringMatching(/-9,999 at line 2001, holds 99%/) });
  const mended = analyze(linesOf('sentinel.txt').toSpliced(2000, 1).map(Number)).verdict;
  expect(mended).toMatchObject({ kind: 'long-range-dependent', h: expect.closeTo(0.8, 1) });
});

it("that line's number allows for comments and a header", async () => {
  writeFileSync(path('headed.txt'), ['# a comment', 'load', ...linesOf('sentinel.txt')].join('\n'));
  expect((await analyze(path('headed.txt'))).verdict.text).toContain('at line 2003,');
});

it('a spike every 60 samples is a cycle of 60, which `period` removes', async () => {
  const { verdict, warnings } = await analyze(caseFile('spike-every-60.txt'));
  expect(verdict).toEqual({ kind: 'inconclusive', text: expect.stringMatching(/Remove it with `period` 60\.$/) });
  expect(warnings.join()).toContain('cycle of about 60 samples holds 87% of the variance');
  const { verdict: after, cycle } = await analyze(caseFile('spike-every-60.txt'), { period: 60 });
  expect([after.kind, after.h, cycle]).toEqual(['long-range-dependent', expect.closeTo(0.8, 1), undefined]);
});

it('the order of a sample does not matter to tail', async () => {
  const { hill } = await tail(caseFile('sorted-sizes.csv'));
  expect(hill.alpha).toBeCloseTo(1.39, 2);
  expect(hill).toEqual(tail(linesOf('sorted-sizes.csv').slice(1).map(Number).reverse()).hill);
});
