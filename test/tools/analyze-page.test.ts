import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze, tail } from '../../index.js';
import { analysisReport } from '../../commands/analyze/page.js';
import { tailReport } from '../../commands/tail/page.js';
import { hasChromium, pageOpener } from './browser.js';
import { scratchFolder, selfsim } from '../support/environment.js';
import { autoregression, exactFgn, pareto, seriesOf, whiteNoise } from '../analysis/samples.js';

const path = scratchFolder();
const titlesOf = (page) => page.$$eval('figure > svg', (plots) => plots.map((plot) => plot.ariaLabel));

const overlappingTicks = (page) =>
  page.$$eval('[aria-label="x-axis tick label"] text + text', (ticks) =>
    ticks
      .filter((tick) => tick.getBoundingClientRect().left < tick.previousSibling.getBoundingClientRect().right + 4)
      .map((tick) => tick.textContent),
  );

describe.runIf(hasChromium())('in Chromium, offline', () => {
  const open = pageOpener();

  it('the page of analyze shows every plot, and names stay text', async () => {
    const [name, column] = ['<b>a&amp;b.csv', "<i>rate</i> & 'more'"];
    const values = await exactFgn(20_000, 0.8, 1);
    writeFileSync(path(name), `${column},other\n${values.join(',0\n')},0\n`);
    expect(selfsim(['analyze', path(name), '--column', '1', '--report', path('page.html')]).status).toBe(0);
    const { page, problems } = await open(path('page.html'));
    const { verdict, hurst } = analyze(values);

    expect([await page.title(), await page.textContent('h1')]).toEqual([name, name]);
    expect(await page.locator('svg text', { hasText: column }).count()).toBe(5);
    expect(await page.locator('b, i, script').count()).toBe(0);
    expect(await page.textContent('.verdict')).toBe(verdict.text);
    const titles = await titlesOf(page);
    expect(titles.filter((title) => /^Means of|^Single/.test(title))).toHaveLength(4);
    expect(titles).toEqual(expect.arrayContaining(['Marginal distribution', 'Autocorrelation']));
    for (const [index, { h, points }] of Object.values(hurst).entries()) {
      const plot = page.locator('figure > svg').nth(titles.length - 8 + index);
      expect(titles.at(index - 8)).toContain(`H = ${h.toFixed(3)}`);
      expect(await plot.locator('[aria-label=dot] circle').count()).toBe(points.length);
      expect((await plot.locator('[aria-label=line] path').last().boundingBox()).width).toBeGreaterThan(200);
    }
    expect(await overlappingTicks(page)).toEqual([]);
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    expect(problems).toEqual([]);
  });

  it('the page of tail shows every plot', async () => {
    const input = pareto(5000, 1.4, 1).join('\n');
    expect(selfsim(['tail', '-', '--report', path('tail.html')], { input }).status).toBe(0);
    const { page, problems } = await open(path('tail.html'));
    expect((await titlesOf(page)).map((title) => title.split(':')[0])).toEqual([
      'Complementary distribution',
      'Hill',
      'Smoothed Hill',
      'Alternative Hill',
      'Alternative smoothed Hill',
      'Dynamic QQ',
      'Static QQ',
    ]);
    expect(await page.textContent('.verdict')).toMatch(/^Heavy-tailed/);
    expect(await overlappingTicks(page)).toEqual([]);
    expect(problems).toEqual([]);
  });
});

it('a page says where an estimate is only the end of a search', () => {
  const walk = autoregression(1000, 1, 1);
  expect(analysisReport(walk, analyze(walk), { name: 'x' })).toContain('Whittle: H = 0.999, at its bound');
});

it('a page does not name the folder of its file', () => {
  writeFileSync(path('gap.csv'), `rate\nNaN\n${whiteNoise(50, 1).join('\n')}`);
  selfsim(['tail', path('gap.csv'), '--missing', 'skip', '--report', path('gap.html')]);
  const page = readFileSync(path('gap.html'), 'utf8');
  expect(page).toContain('<li>gap.csv');
  expect(page).not.toContain(path());
});

it.each([
  ['one value', Float64Array.of(3)],
  ['two values', Float64Array.of(-1, 0)],
  ['a constant', seriesOf(300, () => 0)],
  ['one spike', seriesOf(3000, (t) => Number(t === 7))],
  ['a large offset', whiteNoise(300, 1).map((value) => value + 1e9)],
  ['rounding noise', seriesOf(300, (t) => (t % 3 ? 0.3 : 0.1 + 0.2))],
])('the pages of %s have a verdict and no NaN', (_, values) => {
  const source = { name: 'x' };
  for (const page of [analysisReport(values, analyze(values), source), tailReport(tail(values), source)]) {
    expect(page).toContain('class="verdict');
    expect(page).not.toMatch(/NaN|undefined|Infinity/);
  }
});
