import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runComparison } from '../../commands/compare/compare.js';
import { compare, fit, generate } from '../../index.js';
import { compareReport } from '../../commands/compare/page.js';
import { percent } from '../../src/base/text.js';
import { hasChromium, pageOpener } from './browser.js';
import { scratchFolder, selfsim } from '../support/environment.js';
import { TWIN } from '../twin/support.js';

const scratch = scratchFolder();
const titlesOf = (page) => page.$$eval('figure > svg', (plots) => plots.map((plot) => plot.ariaLabel));

describe.runIf(hasChromium())('the page, in Chromium', () => {
  const open = pageOpener();

  test("of fit has the library's figures, from a file and from a pipe, and a name stays text", async () => {
    const name = '<b>a&amp;b.csv';
    await generate(TWIN, { duration: 15, kind: 'packets', seed: 'real' }).toFile(scratch(name));
    const flags = (page) => ['--bin', '200ms', '--correlation', 'ack', '--report', scratch(page)];
    const fitted = selfsim(['fit', scratch(name), ...flags('page.html')]);
    const { page, problems } = await open(scratch('page.html'));
    expect([await page.textContent('h1'), await page.locator('b, script').count()]).toEqual([name, 0]);
    expect(await page.textContent('.verdict')).toMatch(/^On a link that serves by size, the twin is/);
    expect((await titlesOf(page)).slice(0, 11)).toEqual([
      'The traffic at each time scale',
      'Link rate for 1% loss',
      'Delay with a buffer of 256 packets',
      'Delay with an unbounded buffer',
      'Sizes',
      'Gaps',
      'Bins',
      'The busiest bins',
      'Variance',
      'Wavelet spectrum',
      'Autocorrelation',
    ]);

    const { score } = (await compare(scratch(name), JSON.parse(fitted.stdout), { bin: '200ms' })).others[0];
    const row = await page.locator('tr', { hasText: 'utilisation 0.5' }).locator('td').allTextContents();
    const [median, low, high] = [score, score.low, score.high].map(({ delay }) => percent(delay[1]));
    expect(row[2]).toBe(`${median} (${low} to ${high})`);
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    expect(problems).toEqual([]);

    const piped = selfsim(['fit', '-', ...flags('piped.html')], { input: readFileSync(scratch(name)) });
    const scorecard = (file) =>
      /<table class="grouped">.*?(<tbody>.*?)<\/table>/s.exec(readFileSync(scratch(file), 'utf8'))[1];
    expect([piped.stdout, scorecard('piped.html')]).toEqual([fitted.stdout, scorecard('page.html')]);
  });

  test('of months of counts tells the time in days, and no labels of an axis overlap', async () => {
    const values = Array.from({ length: 10_000 }, (_, at) => 1e4 * (2 + Math.sin(at * at)));
    const result = await runComparison(values, [values], { interval: 1800 });
    writeFileSync(scratch('months.html'), compareReport(result));
    const { page } = await open(scratch('months.html'));
    const axes = await page.$$eval('[aria-label="x-axis tick label"]', (groups) =>
      groups.map(({ children }) =>
        [...children].map((label) => ({ text: label.textContent, ...label.getBoundingClientRect().toJSON() })),
      ),
    );
    expect(axes.flatMap((labels) => labels.slice(1).filter(({ left }, at) => left < labels[at].right))).toEqual([]);
    expect(axes.map((labels) => labels.map(({ text }) => text).join())).toContain(
      '0 days,50 days,100 days,150 days,200 days',
    );
  });

  test.each([
    ['values that are not counts', (at) => Math.sin(at * at), {}, false],
    ['one packet in all', (at) => Number(at === 5), { interval: 1 }, false],
    ['fractions of a packet', (at) => Math.sin(at * at) ** 2 * 0.9, { interval: 1 }, true],
    ['next to no packets', (at) => Math.sin(at * at) ** 2 * 1e-6, { interval: 1 }, false],
  ])('is sound for the shortest trace, of %s', async (_, valueAt, options, isOnLink) => {
    const values = Array.from({ length: 32 }, (_, at) => valueAt(at));
    const result = await runComparison(values, [fit(values, options)], { ...options, seeds: 5 });
    writeFileSync(scratch('short.html'), compareReport(result));
    const { page, problems } = await open(scratch('short.html'));
    expect((await titlesOf(page)).includes('Link rate for 1% loss')).toBe(isOnLink);
    expect(await page.textContent('main')).not.toMatch(/NaN|Infinity|undefined|null/);
    expect(problems).toEqual([]);
  });
});
