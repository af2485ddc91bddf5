// BC-pAug89, the million Ethernet packets that Leland and Wilson measured at Bellcore. It is not part of the project.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Table } from './suite.js';

const NAME = 'bc-paug89-timestamps.txt.gz';
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A real trace of this name, if it is there. */
export function dataFile(name: string): string | undefined {
  return [resolve(ROOT, process.env.SELFSIM_DATA ?? '../shared/data', name)].find((file) => existsSync(file));
}

/** The file of its arrival times, if it is there. */
export function bellcoreFile(): string | undefined {
  return dataFile(NAME);
}

export const NO_BELLCORE: Table = {
  title: 'BC-pAug89',
  rows: [{ skipped: `set SELFSIM_DATA to a folder that holds ${NAME}` }],
};
