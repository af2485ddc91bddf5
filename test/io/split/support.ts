import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const sha256 = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');
export const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));

const byName = (folder, valueOf) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, valueOf(join(folder, name))]));

/** The digest of every file, hidden ones too. */
export const contentsOf = (folder) => byName(folder, sha256);

/** A function that lists the parts that have been written since now. */
export function watchParts(folder) {
  const stamps = () => byName(folder, (path) => statSync(path, { bigint: true }).mtimeNs);
  const before = stamps();
  return () =>
    Object.entries(stamps()).flatMap(([name, stamp]) => (/^part/.test(name) && stamp !== before[name] ? name : []));
}

export function editManifest(folder, edit) {
  const manifest = manifestOf(folder);
  edit(manifest);
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
}

/** Changes one bit near the end. A last digit stays a digit, so only a digest can tell. */
export function flipBit(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length - 2] ^= 1;
  writeFileSync(path, bytes);
}
