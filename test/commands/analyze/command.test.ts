import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze, generate, tail } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { autoregression, pareto } from '../../analysis/samples.js';

const path = scratchFolder();
const walk = autoregression(1000, 1, 1);
const input = walk.join('\n');
writeFileSync(path('walk.txt'), input);
const read = expect.stringMatching(/\w/);

describe('selfsim analyze', () => {
  it("prints the library's result as JSON, from a pipe", () => {
    const { stdout } = selfsim('analyze - --json --octaves 3:6 --rs-correction', { input });
    expect(JSON.parse(stdout)).toEqual({ ...analyze(walk, { octaves: [3, 6], rsCorrection: true }), read });
  });

  it('prints a table of the chosen estimators, with the verdict and the warnings', () => {
    const flags = '--estimators whittle,local-whittle,wavelet --octaves 9:12';
    const { status, stdout, stderr } = selfsim(`analyze ${path('walk.txt')} ${flags}`);
    expect(status).toBe(0);
    expect(stderr).toMatch(/^read as .+\n(note: .+\n)+$/);
    expect(stdout).toMatch(new RegExp(`^Local Whittle +${analyze(walk).hurst.localWhittle.h.toFixed(3)} `, 'm'));
    expect(stdout).toMatch(/^Whittle +0.999 +at its bound/m);
    expect(stdout).toMatch(/^Wavelet +skipped: --octaves must cover/m);
    expect(stdout).toMatch(/^Not stationary.*\n$/m);
    expect(stdout).not.toContain('DFA');
  });

  it('gives the totals of packets', () => {
    const rows = Array.from({ length: 500 }, (_, packet) => `${packet ** 1.5 / 1000},${64 + (packet % 2)}\n`);
    const { stdout } = selfsim('analyze - --bin 100ms --json', { input: `time,size\n${rows.join('')}` });
    expect(JSON.parse(stdout)).toMatchObject({ n: 111, input: { packets: 500, bytes: 32_250 } });
  });

  it.each([
    ['analyze -', 2, /standard input.*(empty|no )/],
    ['analyze absent.txt --bandwidth 2', 2, /--bandwidth must be a number above 0 and below 1/],
    ['analyze walk.txt --report ./walk.txt', 2, /--report must not be the file that is read/],
    ['tail walk.txt --report absent/page.html', 1, /cannot write absent\/page.html: no such file/],
  ])('refuses %s', (line, status, message) => {
    const result = selfsim(line, { cwd: path(), input: '' });
    expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(readFileSync(path('walk.txt'), 'utf8')).toBe(input);
  });
});

describe('selfsim tail', () => {
  it("prints the library's result as JSON", () => {
    const values = pareto(1000, 1.4, 1);
    const { stdout } = selfsim('tail - --json --k 200', { input: values.join('\n') });
    expect(JSON.parse(stdout)).toEqual({ ...tail(values, { k: 200 }), read });
  });

  it("finds the shape of one renewal source's gaps", async () => {
    const trace = generate({ type: 'renewal', shape: 1.4, sources: 1 }, { duration: 20, seed: 1, workers: 1 });
    await trace.toFile(path('gaps.npy'));
    const { stdout } = selfsim(`tail ${path('gaps.npy')}`);
    // Some 4,000 values give a standard error of 0.022.
    expect(Math.abs(Number(/^Hill +(\S+)/m.exec(stdout)[1]) - 1.4)).toBeLessThan(0.09);
    expect(stdout).toMatch(/^Heavy-tailed/m);
  });
});
