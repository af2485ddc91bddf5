import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { cpuQuota, workersFor, workersWorthStarting } from '../../coordinator/pool/worker-count.js';
import { generate } from '../../index.js';
import { scratchFolder } from '../support/environment.js';

const path = scratchFolder();
const V1 = { 'proc/self/cgroup': '5:memory:/docker/a\n4:cpu,cpuacct:/docker/a' };
const v1Quota = (quota) => ({
  'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': quota,
  'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000',
});

it.each([
  ['a container', { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': '250000 100000\n' }, 2.5],
  ['no quota', { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': 'max 100000\n' }, Infinity],
  [
    'a quota on a parent group',
    { 'proc/self/cgroup': '0::/a/b', 'sys/fs/cgroup/a/b/cpu.max': '8000 1000', 'sys/fs/cgroup/a/cpu.max': '3000 1000' },
    3,
  ],
  ['cgroups 1', { ...V1, ...v1Quota('50000') }, 0.5],
  ['cgroups 1 with no quota', { ...V1, ...v1Quota('-1') }, Infinity],
  ['another system', {}, Infinity],
])('the CPU quota is read for %s', (name, files, cores) => {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(path(`${name}/${file}`)), { recursive: true });
    writeFileSync(path(`${name}/${file}`), text);
  }
  expect(cpuQuota(path(name))).toBe(cores);
});

it('the default is held to the cores, the quota, the memory and the work', () => {
  const host = { cores: 64, quota: Infinity, memory: 2 ** 38 };
  expect(workersFor(host)).toBe(64);
  expect(workersFor({ ...host, quota: 2.5 })).toBe(3);
  expect(workersFor({ ...host, memory: 2 ** 29 })).toBe(3);
  expect(workersFor({ ...host, memory: 2 ** 26 })).toBe(1);
  expect([2, 40, Infinity].map((slices) => workersWorthStarting(slices, 64))).toEqual([2, 10, 64]);
  expect(workersWorthStarting(40, 1)).toBe(1);
});

it('the summary reports the workers that were used', async () => {
  const used = async (options) => (await generate({ type: 'fgn' }, options).toFile(path('a.npy'))).workers;
  expect(await used({ samples: 10, workers: 8 })).toBe(1);
  expect(await used({ samples: 10, slice: 5, workers: 2 })).toBe(2);
});
