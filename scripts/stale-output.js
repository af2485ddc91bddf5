import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** The source of each kind of built file, by their paths from the root. @type {[RegExp, string][]} */
const SOURCES = [
  [/(\.shared)?\.wasm$/, '/index.ts'],
  [/\.(d\.cts|cjs)$/, '.cts'],
  [/\.(d\.ts|js)$/, '.ts'],
];

/**
 * Removes the files of `root`/dist whose source is gone. The compiler leaves them, and they would be packed and tested.
 * @param {string} root @param {string} folder
 */
export function removeStaleOutput(root, folder = '') {
  const built = join(root, 'dist', folder);
  for (const entry of readdirSync(built, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    const kind = SOURCES.find(([ending]) => ending.test(path));
    if (entry.isDirectory()) removeStaleOutput(root, path);
    else if (kind && !existsSync(join(root, path.replace(...kind)))) rmSync(join(built, entry.name));
  }
  if (folder !== '' && readdirSync(built).length === 0) rmdirSync(built);
}
