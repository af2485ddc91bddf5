import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withModelFlags } from '../../../commands/cli/model-flags.js';
import { compare, generate, simulateQueue } from '../../../index.js';
import { ROOT, scratchFolder, selfsim } from '../../support/environment.js';

const path = scratchFolder();
const TWIN = join(ROOT, 'test/fixtures/v1/twin.json');
const twin = JSON.parse(readFileSync(TWIN, 'utf8'));

it.each([
  ['runs in bins of slots', { type: 'onoff' }, { slots: 1e5, start: 777, bin: 1000, count: 'bytes' }],
  ['packets in bins of time', { type: 'trains' }, { duration: '10ms', start: '100ns', bin: '1ms' }],
  ['a series as packets', { type: 'mginf', mean: 3 }, { samples: 50, interval: '1ms', sizes: 'imix' }],
  ['a twin at another interval', twin, { duration: 1, interval: '50ms', sizes: '64:1,1500:2' }],
])("a summary's model and options make %s again", async (_, model, options) => {
  const trace = generate(model, options);
  const whole = await trace.toArray();
  const summary = JSON.parse(JSON.stringify(trace.summary));
  expect(await generate(summary.model, summary.options).toArray()).toEqual(whole);
});

it("a twin's summary holds the interval that was used", () => {
  const run = (line) => selfsim(`generate ${line} --quiet`, { cwd: path() });
  run(`${TWIN} --interval 50ms --duration 1s --seed 1 -o first.csv --summary run.json`);
  const first = readFileSync(path('first.csv'), 'utf8');
  expect(JSON.parse(readFileSync(path('run.json'), 'utf8')).model.interval).toBe(0.05);
  expect(run('run.json --duration 1s --seed 1').stdout).toBe(first);
  run('run.json -o second.csv');
  expect(readFileSync(path('second.csv'), 'utf8')).toBe(first);
});

it('a summary that is given a length lends only its model, as in 1.0.0', () => {
  selfsim('generate onoff --slots 1e4 --bin 100 --seed 1 --summary binned.json', { cwd: path() });
  selfsim('generate binned.json --slots 1e4 -o runs.csv', { cwd: path() });
  expect(readFileSync(path('runs.csv'), 'utf8')).toMatch(/^state,duration\n/);
});

it.each([
  [{ type: 'poisson', load: 0.5, link: 1e9 }, { rate: '5' }],
  [
    { type: 'flows', rate: 5, hurst: 0.8, meanSize: 1e5 },
    { load: '0.1', flowSizes: [[9, 1]] },
  ],
  [{ type: 'trains', onShape: 1.4, offShape: 1.2 }, { hurst: '0.7' }],
  [{ type: 'renewal', shape: 1.4 }, { gaps: 'constant' }],
  [{ type: 'arfima', d: 0.3 }, { hurst: '0.6' }],
])("over the file %j, the flags %j displace the file's alternatives", (saved, flags) => {
  expect(withModelFlags(saved, flags)).toEqual({ type: saved.type, ...flags });
  expect(withModelFlags(saved, {})).toEqual(saved);
});

it("`--hurst` alone is refused over a twin's measured autocorrelation", () => {
  const { status, stderr } = selfsim(['generate', TWIN, '--samples', '5', '--hurst', '0.6']);
  expect(status).toBe(2);
  expect(stderr).toContain('--hurst has no effect on the measured autocorrelation: add --correlation fgn');
});

it("queue says that it does not run a summary's own stretch", async () => {
  selfsim('generate poisson --rate 100 --start 1e6 --duration 1 --summary late.json', { cwd: path() });
  expect((await simulateQueue(path('late.json'), { link: '1Mbps' })).warnings.join()).toContain('is run from time 0');
  const { warnings } = await compare(
    await generate({ type: 'poisson', rate: 100 }, { duration: 1 }).toArray(),
    [path('late.json')],
    { seeds: 1 },
  );
  expect(warnings.join()).toContain('is run from time 0');
});

it('a summary holds the kind that its format implied', async () => {
  const summary = await generate({ type: 'flows' }, { duration: '10ms' }).toFile(path('flows.pcap'), { snaplen: 64 });
  expect((await generate(summary.model, summary.options).toArray()).time).toHaveLength(summary.rows);
});
