// A model is the same input to every command, whether it comes as a name, a file or an object.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { addFlags } from '../../../commands/cli/flags.js';
import { addModelFlags } from '../../../commands/cli/model-flags.js';
import { isRepeatable } from '../../../commands/open/open.js';
import { analyze, compare, dimension, fit, generate, send, simulateQueue, tail } from '../../../index.js';
import { MODELS } from '../../../src/models/table.js';
import { burstyPackets, csvOf } from '../../queue/support.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const scratch = scratchFolder();
const TO = 'udp://127.0.0.1:9';
const real = burstyPackets(300, 5);
const saved = (name, text) => (writeFileSync(scratch(name), text), scratch(name));
const file = saved('model.json', '{ "type": "poisson" }');
saved('real.csv', csvOf(real));
const run = (line) => selfsim(line, { cwd: scratch() });

/** For each command: its library call, the same as a command line, and what of its result depends on the traffic. */
const COMMANDS = {
  queue: {
    call: (model, options) => simulateQueue(model, { utilization: 0.5, duration: 0.1, seed: 1, ...options }),
    line: 'queue MODEL --utilization 0.5 --duration 0.1 --seed 1',
    figures: ({ input, results }) => [input, results[0].meanDelay],
  },
  dimension: {
    call: (model, options) =>
      dimension(model, { buffer: 9000, loss: 0.01, duration: 0.1, seed: 1, replications: 1, ...options }),
    line: 'dimension MODEL --buffer 9000 --loss 0.01 --duration 0.1 --seed 1 --replications 1',
    figures: ({ input, results }) => [input, results[0].link],
  },
  compare: {
    call: (model, options) => compare(real, model, { seeds: 1, duration: 0.1, ...options }),
    line: 'compare real.csv MODEL --seeds 1 --duration 0.1',
    figures: ({ others }) => others[0].used.rows,
  },
  send: {
    call: (model, options) => send(model, { to: TO, dryRun: true, duration: 0.1, seed: 1, ...options }),
    line: `send MODEL --to ${TO} --dry-run --duration 0.1 --seed 1`,
    figures: ({ plan }) => plan,
  },
};

describe.each(Object.entries(COMMANDS))('%s', (_, { call, line, figures }) => {
  test("takes a model's name, its file and its object alike", async () => {
    const expected = figures(await call({ type: 'poisson' }));
    expect([figures(await call('poisson')), figures(await call(file))]).toEqual([expected, expected]);
  });

  test.each(['poisson', 'model.json'])("gives %s a model's flags and --start", async (word) => {
    const model = { type: 'poisson', rate: 2000, sizes: 300, profile: '0s:1,5s:1,6s:4,9s:4' };
    const expected = figures(await call(model, { start: '7s' }));
    expect(expected).not.toEqual(figures(await call(model)));
    // queue has a --rate of its own.
    const rate = line.startsWith('queue') ? '--model-rate' : '--rate';
    const flags = `${rate} 2000 --sizes 300 --profile ${model.profile} --start 7s --json`;
    const { stdout, stderr } = run(`${line.replace('MODEL', word)} ${flags}`);
    expect(stderr).not.toMatch(/^selfsim:/);
    expect(figures(JSON.parse(stdout))).toEqual(expected);
  });

  test('refuses `start` for a trace', async () => {
    await expect(call(real, { duration: undefined, start: 1 })).rejects.toThrow(/`start` is for a model/);
  });
});

test.each([analyze, tail, fit])('%o says that a model is no trace', async (call) => {
  for (const model of ['poisson', { type: 'poisson' }, file]) await expect(call(model)).rejects.toThrow(/generate/);
});

test('a model runs from `start` as generate runs it', async () => {
  const options = { start: '3s', duration: 0.01, seed: 1 };
  const { time } = await generate({ type: 'poisson' }, options).toArray();
  const { input } = await simulateQueue('poisson', { ...options, utilization: 0.5 });
  expect([input.packets, input.seconds]).toEqual([time.length, expect.closeTo(0.01, 4)]);
});

test("send plays generate's trace, which has passed the model's own link", async () => {
  const options = { duration: 0.1, seed: 1 };
  const { plan } = await send('trains', { ...options, to: TO, dryRun: true });
  const generated = await send(generate({ type: 'trains' }, options), { to: TO, dryRun: true });
  expect(plan).toEqual(generated.plan);
});

test('every flag of every model is there, as generate spells it', () => {
  const forms = (command) => command.options.map(({ long, required }) => `${long} ${required}`);
  const all = forms(addModelFlags(new Command()));
  for (const { schema } of Object.values(MODELS))
    expect(all).toEqual(expect.arrayContaining(forms(addFlags(new Command(), schema))));
});

test("a command's own flag stays its own, and a note names the model's", () => {
  const { stdout, stderr } = run('queue trains --link 10Mbps --duration 0.01 --seed 1');
  expect([stdout, stderr]).toEqual([
    expect.stringContaining('10'),
    expect.stringContaining('that of trains is --model-link'),
  ]);
});

test("a model's flag is refused where no input takes it", () => {
  const { status, stderr } = run('queue real.csv poisson --utilization 0.5 --hurst 0.8');
  expect([status, stderr]).toEqual([2, expect.stringContaining('--hurst')]);
});

test("a report does not replace a file that a model's flag names", () => {
  const text = '<!doctype html>\n';
  const { status, stderr } = run(
    `queue poisson --utilization 0.5 --profile ${saved('day.html', text)} --report day.html`,
  );
  expect([status, stderr, readFileSync(scratch('day.html'), 'utf8')]).toEqual([
    2,
    expect.stringMatching(/the file that is read/),
    text,
  ]);
});

test('a file that is called as a model is comes before the model', () => {
  saved('trains', csvOf(real));
  expect(JSON.parse(run('queue trains --utilization 0.5 --json').stdout).input.packets).toBe(300);
});

test('a folder can be read twice, as a file can', async () => {
  mkdirSync(scratch('parts'));
  expect(await Promise.all([scratch('parts'), file, '-'].map(isRepeatable))).toEqual([true, true, false]);
});
