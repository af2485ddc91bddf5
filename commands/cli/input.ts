// What the commands that read a trace share.
import type { Command } from 'commander';
import type { InputOptions } from '../../src/io/input/options.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { addFlags, givenFlags, withFlags } from './flags.js';

/** Adds the file argument and the input flags. A flag that the command has already keeps its own help. */
export function addInput(command: Command): Command {
  command.argument(
    '<file>',
    'a table, a log or a capture, plain or gzipped, or the folder of a split trace; - is standard input',
  );
  return addFlags(command, readOptionsSchema, 'Input:');
}

/** The input flags that the user gave, as the options of the library's calls that read. */
export function inputOptions(command: Command, signal: AbortSignal): InputOptions {
  return { ...givenFlags(command, readOptionsSchema), signal };
}

/** On standard error, so that they are seen when the result goes into a pipe. */
export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`note: ${withFlags(warning)}\n`);
}

/** Says how a file was read, on standard error. `read` is a result's field of that name; `name` tells several files apart. */
export function printReading(read: string, name?: string): void {
  process.stderr.write(`read ${name === undefined ? '' : `${name} `}as ${withFlags(read)}\n`);
}
