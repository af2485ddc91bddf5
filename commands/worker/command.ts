import type { Command } from 'commander';
import { parseOptions } from '../../src/base/options/parse.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { say } from '../cli/print.js';
import { runWorker, workerSchema } from './worker.js';

export function define(command: Command, signal: AbortSignal): void {
  addFlags(command, workerSchema);
  addExamples(command, [
    'selfsim worker --redis redis://head-node:6379',
    'SELFSIM_REDIS_PASSWORD=… selfsim worker --redis rediss://head-node:6380 --workers 8 --traces /data/traces',
  ]);
  command.action(async () => {
    const settings = parseOptions(workerSchema, givenFlags(command, workerSchema));
    await runWorker(settings, signal, (line) => say(`${line}\n`));
  });
}
