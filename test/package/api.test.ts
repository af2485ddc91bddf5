import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../../index.js';

it('exports these values and no others', () => {
  const names = [
    'SelfsimError',
    'analyze',
    'bench',
    'compare',
    'convert',
    'dimension',
    'fit',
    'generate',
    'inspect',
    'readTrace',
    'receive',
    'send',
    'simulateQueue',
    'sweep',
    'tail',
  ];
  expect(Object.keys(library).sort()).toEqual(names);
});

it("has types that a user's program compiles against", () => {
  const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = '--ignoreConfig --noEmit --skipLibCheck --strict --module nodenext --target es2022 --types node';
  const args = [compiler, ...flags.split(' '), join(import.meta.dirname, 'program.ts')];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});
