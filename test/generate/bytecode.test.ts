import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratchFolder, selfsim } from '../support/environment.js';

const { launch } = createRequire(import.meta.url)('../../scripts/launcher.cjs');
const path = scratchFolder();

it.each(['selfsim', 'worker'])('V8 takes the bytecode that the build left for the %s bundle', (name) => {
  const folder = join(ROOT, 'dist/bundle');
  const bytecode = readdirSync(folder).find((file) => file.startsWith(name) && file.endsWith('.cache'));
  const check = `new vm.Script(fs.readFileSync('${name}.script', 'utf8'), { cachedData: fs.readFileSync('${bytecode}') })`;
  expect(String(execFileSync(process.execPath, ['-p', `${check}.cachedDataRejected`], { cwd: folder }))).toBe(
    'false\n',
  );
});

it('a bundle runs with no bytecode, with its own, and with a file that is not bytecode', () => {
  writeFileSync(path('sum.script'), '(function (module) { module.exports = (a, b) => a + b; });');
  const sum = () => launch(path('sum.script')).exported(2, 3);
  expect(sum()).toBe(5);
  launch(path('sum.script')).saveBytecode();
  expect(sum()).toBe(5);
  writeFileSync(path(readdirSync(path()).find((file) => file.endsWith('.cache'))), 'not bytecode');
  expect(sum()).toBe(5);
});

it('the command gives the same trace, in silence, under a flag that makes V8 refuse the bytecode', () => {
  const line = 'generate onoff --slots 1e5 --slice 1e4 --seed 1 --quiet';
  const refused = selfsim(line, { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=900' } });
  expect(refused).toMatchObject({ status: 0, stderr: '', stdout: selfsim(line).stdout });
});
