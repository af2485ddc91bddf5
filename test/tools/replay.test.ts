// Runs the recipes of docs/sending.md as they are printed, and checks what arrived against the trace that they name.
// tcpreplay and D-ITG run only in the network namespaces that the recipes make.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { generate, readTrace } from '../../index.js';
import { FENCE, textOf } from '../docs/pages.js';
import { available, CLI, hasTool, ROOT, scratchFolder } from '../support/environment.js';

const path = scratchFolder();
const page = textOf('docs/sending.md');
const recipes = [...page.matchAll(FENCE)].filter(([, language]) => language === 'bash').map(([, , code]) => code);

function recipeWith(words) {
  const found = recipes.filter((code) => code.includes(words));
  expect(found).toHaveLength(1);
  return found[0];
}

function run(script) {
  const env = { ...process.env, PATH: [path('node_modules/.bin'), process.env.PATH].join(delimiter) };
  return promisify(execFile)('bash', ['-e', '-o', 'pipefail', '-c', script], { cwd: path(), env });
}

const textIn = (name) => readFileSync(path(name), 'utf8');
const packetsIn = (name) => readTrace(path(name)).toArray();
const trains = (model, duration) => generate({ type: 'trains', ...model }, { duration, seed: 1 }).toArray();

beforeAll(() => {
  mkdirSync(path('node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, path('node_modules/selfsim'));
  symlinkSync(CLI, path('node_modules/.bin/selfsim'));
});

test('the page has no recipe but the four that are run here', () => expect(recipes).toHaveLength(4));

const hasNs3 = available('ns-3 (libns3-dev)', existsSync('/usr/include/ns3/udp-trace-client.h'));

describe.runIf(hasNs3 && hasTool('g++'))('ns-3', () => {
  let exact;
  beforeAll(async () => {
    exact = { ...(await run(recipeWith('g++'))), offered: textIn('offered.csv') };
  });

  test('our player offers every packet at its nanosecond and with its size, and none is lost', async () => {
    const { time } = await trains({}, 0.1);
    expect(exact.offered).toBe(`time,size\n${textIn('trace.txt').replaceAll(' ', ',')}`);
    expect(exact.stdout).toBe(`${time.length} frames, 0 lost (0.0%)\n`);
  });

  test('UdpTraceClient offers each millisecond together, loses what the page says, and we warn', async () => {
    const { stdout, stderr } = await run(recipeWith('trace.ns3'));
    const [trace, offered] = [await trains({}, 0.1), await packetsIn('offered.csv')];
    const milliseconds = trace.time.map((time) => Math.max(1, Math.ceil(Math.round(time * 1e9) / 1e6)));
    expect(offered.size).toEqual(trace.size.map((size) => size + 30));
    expect(offered.time.map((time) => Math.round(time * 1e3))).toEqual(
      milliseconds.map((each) => each - milliseconds[0]),
    );
    expect(page).toContain(`it loses ${/\((.*%)\)/.exec(stdout)[1]}`);
    expect(stderr).toMatch(/share a millisecond/);
  });

  test('UdpTraceClient keeps the gaps of sparse traffic to the millisecond, and then we do not warn', async () => {
    writeFileSync(path('sparse.csv'), 'time,size\n0.0025,64\n0.0071,1024\n0.5,1472\n');
    const { stderr } = await run(
      'selfsim convert sparse.csv -o sparse.ns3; ./replay --trace=sparse.ns3 --log=sparse.log',
    );
    expect(textIn('sparse.log')).toBe('time,size\n0.000000000,94\n0.005000000,1054\n0.497000000,1502\n');
    expect(stderr).not.toMatch(/millisecond|MTU/);
  });

  test('our player warns once of packets that the MTU would split', async () => {
    writeFileSync(path('long.txt'), '0 1502\n1 1503\n2 1518\n');
    const { stdout, stderr } = await run('./replay --trace=long.txt --mtu=1500');
    expect(stdout).toMatch(/^5 frames/);
    expect(stderr).toMatch(/^long.txt, line 2: a packet of 1503 bytes is too long.*\n$/);
  });

  test("our player keeps a capture's nanoseconds, and reads csv as Windows saves it", async () => {
    writeFileSync(path('my capture.csv'), '\uFEFFtime,size\r\n1700000000.999999999,64\r\n1700000001.5,30\r\n\r\n');
    await run('./replay --trace="my capture.csv" --fromFirstPacket --log=dated-offered.csv');
    expect(textIn('dated-offered.csv')).toBe('time,size\n0.000000000,64\n0.500000001,30\n');
  });

  test.each([
    ['0.1 64\n0.05 64\n', 'line 2: the time is earlier'],
    ['0.1 29\n', 'line 1: a size must be from the Overhead of 30'],
    ['0.1 64\n0,2;64\n', 'line 2: expected seconds and bytes'],
    ['1e-3 64\n', 'line 1: expected seconds and bytes'],
    ['1 P 1 64\n', 'line 1: expected seconds and bytes'],
    ['', 'has no packets'],
  ])('our player refuses %j', async (text, message) => {
    writeFileSync(path('bad.txt'), text);
    await expect(run('ulimit -c 0; ./replay --trace=bad.txt')).rejects.toThrow(message);
  });
});

const hasNamespaces =
  hasTool('ip') &&
  available('network namespaces (unshare)', spawnSync('unshare', ['--net', '--map-root-user', 'true']).status === 0);

describe.runIf(hasNamespaces && hasTool('tcpreplay') && hasTool('dumpcap'))('tcpreplay', () => {
  const recipe = recipeWith('tcpreplay -i');
  const sorted = (sizes) => sizes.toSorted();

  test('sends every frame with its size', async () => {
    const { stdout, stderr } = await run(recipe);
    const { size } = await trains({ link: '10Mbps' }, 1);
    expect(stdout).toMatch(/Failed packets: +0\n/);
    expect(stderr).not.toMatch(/MTU/);
    expect(sorted((await packetsIn('received.pcapng')).size)).toEqual(sorted(size.map((bytes) => bytes - 4)));
  });

  test('without --strip-fcs fails on as many frames as we warn of', async () => {
    const { stdout, stderr } = await run(`rm -f received.pcapng\n${recipe.replace('--strip-fcs', '')}`);
    const [, warned] = /(\d+) frames are over 1,514 bytes/.exec(stderr);
    expect(stdout).toMatch(new RegExp(`Failed packets: +${warned}\n`));
  });
});

test.runIf(hasNamespaces && hasTool('ITGSend'))('D-ITG sends every packet once, with its size', async () => {
  await run(recipeWith('ITGSend'));
  const { size } = await trains({ link: '10Mbps' }, 1);
  const received = [...textIn('received.txt').matchAll(/Seq> *(\d+) .* Size> *(\d+)$/gm)];
  const inOrder = received.sort((a, b) => a[1] - b[1]).map(([, sequence, bytes]) => [Number(sequence), Number(bytes)]);
  expect(inOrder).toEqual(Array.from(size, (bytes, row) => [row + 1, bytes]));
});
