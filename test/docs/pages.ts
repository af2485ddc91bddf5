import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/environment.js';

const manual = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
export const PAGES = ['README.md', ...manual.map((name) => join('docs', name))];
export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
export const FENCE = /^```(\w*)\n(.*?)^```$/gms;
