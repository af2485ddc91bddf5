import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { convert, fit, generate, inspect, simulateQueue } from '../../index.js';
import { wordsInHeadings } from '../../src/trace/words.js';
import { scratchFolder, selfsim } from '../support/environment.js';

const path = scratchFolder();
const TOKENS = { arrival: 'request', size: 'token' };
const SIZED = { sizeColumn: 'ContextTokens' };

beforeAll(async () => {
  const { time } = await generate({ type: 'poisson', rate: 5 }, { duration: 60, seed: 1 }).toArray();
  const rows = Array.from(time, (seconds, row) => `${seconds.toFixed(6)},${100 + ((37 * row) % 900)},${row % 50}\n`);
  writeFileSync(path('log.csv'), `TIMESTAMP,ContextTokens,GeneratedTokens\n${rows.join('')}`);
});

it.each([
  ['time,ContextTokens', 'ContextTokens', TOKENS],
  ['timestamp,input_length,output_length', 'input_length', TOKENS],
  ['time,bytes,path', 'bytes', { arrival: 'request', size: 'byte' }],
  ['Time,Source,Length', 'Length', undefined],
  ['start,packets,bytes,traffic-path', 'bytes', undefined],
])('the headings %s, with sizes in %s, call for %j', (headings, size, words) => {
  expect(wordsInHeadings(headings.split(','), size)).toEqual(words);
});

it.each([
  'inspect log.csv',
  'analyze log.csv --count bytes --report page.html',
  'queue log.csv --utilization 0.7 --buffer 500,5000 --report page.html',
  'dimension log.csv --buffer 5000 --loss 1% --report page.html',
  'fit log.csv --method counts -o twin.json',
  'compare log.csv log.csv --report page.html',
  'convert log.csv -o copy.csv',
])('%s speaks of requests and tokens', (line) => {
  writeFileSync(path('page.html'), '');
  const { status, stdout, stderr } = selfsim(`${line} --size-column ContextTokens`, { cwd: path() });
  const said = stdout + stderr + readFileSync(path('page.html'), 'utf8');
  expect([status, said]).toEqual([0, expect.stringContaining('requests')]);
  expect(said.match(/.{0,40}(\bpacket|\bbytes\b|bit\/s|KiB).{0,40}/gi)).toBeNull();
});

it('a stored trace and a twin keep the words', async () => {
  await convert(path('log.csv'), path('log.msgpack'), SIZED);
  expect((await inspect(path('log.msgpack'))).words).toEqual(TOKENS);
  const twin = await fit(path('log.csv'), { ...SIZED, method: 'counts' });
  expect((await simulateQueue(twin, { utilization: 0.5, seed: 1 })).input.words).toEqual(TOKENS);
});
