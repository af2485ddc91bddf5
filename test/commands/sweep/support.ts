import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { afterAll } from 'vitest';
import { CLI } from '../../support/environment.js';

/** 48 runs of some milliseconds: long enough to be interrupted. */
export const STUDY = {
  version: 2,
  model: { type: 'onoff', sources: 20 },
  trace: { slots: 2 ** 23, bin: 2 ** 13 },
  vary: { hurst: [0.6, 0.8], load: { from: 0.1, to: 0.3, step: 0.1 } },
  replications: 8,
  seed: 'study',
  measure: ['load', 'mean', 'wavelet'],
};

export const TINY = { ...STUDY, trace: { slots: 2 ** 16, bin: 64 }, vary: { hurst: [0.6, 0.8] }, replications: 2 };

export const read = (path) => readFileSync(path, 'utf8');
export const rowsIn = (path) => (existsSync(path) ? read(path).split('\n').length - 2 : 0);

export function saved(path, content) {
  writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

export async function until(condition) {
  while (!(await condition())) await setTimeout(5);
}

/** A function that starts a process. Any that is left is killed after the file's tests. */
export function processStarter() {
  const children = [];
  afterAll(() => children.forEach((child) => child.kill('SIGKILL')));
  return (args, { command = [process.execPath, CLI], ...options } = {}) => {
    const child = spawn(command[0], [...command.slice(1), ...args], options);
    children.push(child);
    const started = { child, text: '', status: once(child, 'close').then(([status]) => status) };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (started.text += chunk));
    return started;
  };
}
