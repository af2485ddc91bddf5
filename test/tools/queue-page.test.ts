import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { studyDimensions } from '../../commands/dimension/dimension.js';
import { studyQueues } from '../../commands/queue/queue.js';
import { dimension, simulateQueue } from '../../index.js';
import { rateText } from '../../src/base/units.js';
import { plainLink } from '../oracles/link.js';
import { hasChromium, pageOpener } from './browser.js';
import { scratchFolder, selfsim } from '../support/environment.js';
import { TWIN_FILE } from '../twin/support.js';
import { burstyPackets, csvOf, poissonPackets } from '../queue/support.js';

const scratch = scratchFolder();
const packets = burstyPackets(5000, 3);

describe('what the pages draw', () => {
  test.each([
    [{ link: '12Mbps' }, 'buffer', 'byteLossRate'],
    [{ utilization: 0.5, bySize: false }, 'capacity', 'dropRate'],
  ])('the loss curve for %j is the loss of a queue with each limit', async (options, limit, loss) => {
    const [{ lossCurves }] = await studyQueues([packets], options, true);
    const { results } = await simulateQueue(packets, { ...options, [limit]: lossCurves[0].map(({ x }) => x) });
    expect(lossCurves[0].map(({ y }) => y)).toEqual(results.map((result) => result[loss]));
    expect(lossCurves[0][3].y).toBeGreaterThan(0);
  });

  test('with `scale`, no rate curve falls below that of the trace itself', async () => {
    // The trace's one burst is not in most runs of its twin.
    const { time, size } = poissonPackets(2000, [1000], 1);
    time.fill(time[1000], 1000, 1100).forEach((_, row) => (time[row] += row * 1e-6));
    const options = { buffer: '30KB', loss: 0.01, seed: 1 };
    const scaled = { ...options, scale: 1.1, replications: 5, acceptPoor: true };
    const [{ plan, ranges }] = (await studyDimensions({ time, size }, scaled, true)).curves;
    const { results } = await dimension({ time, size }, { ...options, buffer: plan.values.slice(0, 4) });
    results.forEach(({ link }, point) => expect(ranges[point][0]).toBeGreaterThan(0.97 * link));
  });

  test("the delay's tail is that of a plain queue", async () => {
    const [{ delayTails }] = await studyQueues([packets], { link: '12Mbps' }, true);
    const { percentile } = plainLink(packets, { link: 12e6 });
    expect(delayTails[0][0].y).toBe(1);
    for (const { x, y } of delayTails[0].slice(1)) {
      expect(percentile(100 * (1 - y))).toBeLessThan(x);
      expect(percentile(100 * (1 - y + 1 / 5000))).toBeGreaterThan(x * (1 - 1e-6));
    }
  });

  test.each([{ buffer: '30KB', loss: 0.02 }, { delay: '10ms' }])(
    'the rate curve for %j is within 3% of the search',
    async (options) => {
      const [{ plan, rates }] = (await studyDimensions(packets, options, true)).curves;
      const { results } = await dimension(packets, { ...options, [plan.axis]: plan.values.slice(1) });
      results.forEach(({ link }, point) => expect(Math.abs(rates[point + 1] / link - 1)).toBeLessThan(0.03));
    },
  );
});

describe.runIf(hasChromium())('the pages, in Chromium', () => {
  const open = pageOpener();
  const name = '<b>a&amp;b.csv';
  writeFileSync(scratch(name), csvOf(packets));

  async function report(args) {
    const { status, stdout } = selfsim([...args, '--report', scratch('page.html')]);
    const { page, problems } = await open(scratch('page.html'));
    expect([status, problems, await page.locator('b, script').count()]).toEqual([0, [], 0]);
    expect(await page.content()).not.toContain(scratch());
    const titles = await page.$$eval('figure > svg', (plots) => plots.map((plot) => plot.ariaLabel));
    return { page, titles, stdout };
  }

  test('queue draws a trace and a model together, and their names stay text', async () => {
    const flags = ['--link', '12Mbps', '--buffer', '1KB,64KiB', '--duration', '5s', '--json'];
    const { page, titles, stdout } = await report(['queue', scratch(name), TWIN_FILE, ...flags]);
    expect(await page.textContent('h1')).toBe(`${name}, twin.json`);
    expect(titles).toEqual(['Loss against buffer', "The delay's tail (64 KiB)"]);
    expect(JSON.parse(stdout).results.map(({ trace }) => trace)).toEqual([
      scratch(name),
      scratch(name),
      TWIN_FILE,
      TWIN_FILE,
    ]);
  });

  test('both commands draw the wait against the servers, also where nothing waits', async () => {
    const service = [scratch(name), '--service', '10us*size'];
    expect((await report(['queue', ...service, '--servers', '8,12'])).titles).toEqual(['Wait against servers']);
    await report(['queue', scratch(name), '--service', '1ns', '--servers', '1000']);
    const { page, titles } = await report(['dimension', ...service, '--wait', '0s,20ms', '--percentile', '90,99']);
    expect(titles).toEqual([90, 99].map((percentile) => `The p${percentile} wait against the servers`));
    expect(await page.textContent('.verdict')).toMatch(/need \d+ servers\. Poisson arrivals would need \d+/);
  });

  test('queue draws the loss at a buffer that was asked for, between the powers of two', async () => {
    const dotsOf = async (buffer) => {
      const { page } = await report(['queue', scratch(name), '--link', '12Mbps', '--buffer', buffer]);
      const circles = page.locator('[aria-label="Loss against buffer"] > svg circle');
      return circles.evaluateAll((all) => all.map((circle) => Number(circle.getAttribute('cx'))));
    };
    const [plain, asked] = [await dotsOf('unbounded'), await dotsOf('3000')];
    expect(asked.toSpliced(1, 1)).toEqual(plain);
    expect((asked[1] - plain[0]) / (plain[1] - plain[0])).toBeCloseTo(Math.log2(3000 / 2048), 1);
  });

  test("dimension gives the library's answer, on the page and in the terminal", async () => {
    const { page, titles, stdout } = await report(['dimension', scratch(name), '--buffer', '30KB', '--loss', '2%']);
    const answer = rateText((await dimension(scratch(name), { buffer: '30KB', loss: '2%' })).results[0].link);
    expect(await page.textContent('.verdict')).toContain(`needs ${answer}`);
    expect(stdout).toContain(answer);
    expect(titles).toEqual(['Least rate for loss ≤ 2%']);
  });
});
