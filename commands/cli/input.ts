// What the commands that read a trace share.
import type { Command } from 'commander';
import { type InputOptions, readOptionsSchema } from '../../src/formats/read-options.js';
import { addFlags, givenFlags } from './flags.js';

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
