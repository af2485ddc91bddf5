// Builds dist/ on a bare clone: installs what is missing, compiles the kernels and the TypeScript, and bundles.
import { execSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { removeStaleOutput } from './stale-output.js';

// Standard output belongs to the command that follows the build, such as `npm pack --json`.
const TO_STDERR = { stdio: ['ignore', 2, 2] };
const COMPILER = 'node_modules/typescript/bin/tsc';
// Warning 112 is about vectors that cross to JavaScript, but also comes for those passed between a kernel's files.
const QUIET = ['--disableWarning', '112'];
const KERNEL_FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];
/** For a kernel that runs in the memory that the workers share (src/base/shared-memory.ts). */
const SHARED = '--enable threads --importMemory --sharedMemory --initialMemory 2 --maximumMemory 65536'.split(' ');

/** @param {string} folder @returns {number} */
function lastChange(folder) {
  // The folder's own time changes when a file is removed.
  return Math.max(...['.', ...readdirSync(folder)].map((file) => statSync(join(folder, file)).mtimeMs));
}

/** Each folder of kernels/ with an index.ts is one WebAssembly module. @param {string} name @param {boolean} isShared */
async function buildKernel(name, isShared = false) {
  const entry = `kernels/${name}/index.ts`;
  const target = `dist/kernels/${name}${isShared ? '.shared' : ''}.wasm`;
  if (!existsSync(entry)) return;
  const imported = [...readFileSync(entry, 'utf8').matchAll(/from '\.\.\/([^/]+)\//g)].map(([, folder]) => folder);
  const changed = Math.max(...[name, 'shared', ...imported].map((folder) => lastChange(`kernels/${folder}`)));
  if (existsSync(target) && statSync(target).mtimeMs > changed) return;
  const { main } = await import('assemblyscript/asc');
  const flags = [...KERNEL_FLAGS, ...QUIET, ...(isShared ? SHARED : [])];
  const { error } = await main([entry, '-o', target, ...flags], { stderr: process.stderr });
  if (error) throw error;
}

if (!existsSync(COMPILER)) execSync('npm ci --include=dev --ignore-scripts', TO_STDERR);
mkdirSync('dist', { recursive: true });
removeStaleOutput('.');
mkdirSync('dist/kernels', { recursive: true });
for (const name of readdirSync('kernels')) await buildKernel(name);
await buildKernel('link', true);
if (spawnSync(process.execPath, [COMPILER], TO_STDERR).status !== 0) process.exit(1);
await (await import('./bundle.js')).bundle();
chmodSync('dist/bundle/selfsim.cjs', 0o755);
