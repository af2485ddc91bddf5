import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { saved, TINY } from '../commands/sweep/support.js';
import { scratchFolder, selfsim } from '../support/environment.js';
import { hasChromium, pageOpener } from './browser.js';

const path = scratchFolder();
const open = pageOpener();

describe.runIf(hasChromium())('sweep --report', () => {
  test('prints JSON, and plots each measure on a page where text stays text', async () => {
    const spec = saved(path('<b>.json'), { ...TINY, seed: '<script>alert(1)</script>' });
    const { stdout } = selfsim(['sweep', spec, '--json', '--report', path('page.html')]);
    const { page, problems } = await open(path('page.html'));
    expect(await page.locator('figure > svg').count()).toBe(3);
    expect(await page.locator('h1').textContent()).toBe('<b>.json');
    const shown = parseFloat(await page.locator('tbody td').nth(1).textContent());
    expect(shown).toBeCloseTo(JSON.parse(stdout).means[0].values['load.achieved'].mean, 3);
    for (const [link, start] of [
      ['SVG', /^<svg xmlns/],
      ['csv', /^hurst,measure,runs,mean,sd,low,high\n0.6,load.achieved,/],
    ]) {
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        page.getByRole('link', { name: link }).first().click(),
      ]);
      expect(readFileSync(await download.path(), 'utf8')).toMatch(start);
    }
    expect(problems).toEqual([]);
  });

  test('lists the models, and draws one that lacks the varied option as a level', async () => {
    const models = { '<i>bursty': { type: 'onoff', sources: 20 }, flat: { model: 'onoff', vary: { hurst: [null] } } };
    const spec = saved(path('models.json'), { ...TINY, model: undefined, models, measure: 'mean' });
    selfsim(['sweep', spec, '--report', path('models.html')]);
    const { page, problems } = await open(path('models.html'));
    expect(await page.locator('tbody').first().locator('td').allTextContents()).toEqual([
      '<i>bursty',
      'sources=20',
      'flat',
      '',
    ]);
    expect(await page.locator('figure g[stroke-dasharray]').count()).toBe(1);
    expect(await page.locator('figure').textContent()).toMatch(/<i>bursty.*flat/s);
    expect(problems).toEqual([]);
  });

  test('leaves room for the plot beside long settings, and keeps their rows apart', async () => {
    const populations = [0.7, 0.8].map((hurst) => `${'onoff load=0.01; '.repeat(9)}onoff hurst=${hurst}`);
    const spec = saved(path('long.json'), { ...TINY, model: 'mix', vary: { populations }, measure: 'load' });
    selfsim(['sweep', spec, '--report', path('long.html')]);
    const { page } = await open(path('long.html'));
    expect((await page.locator('[aria-label=frame]').boundingBox()).width).toBeGreaterThan(400);
    expect(await page.locator('[aria-label="y-axis tick label"] text').count()).toBe(2);
  });
});
