// What the commands that read a trace share.
import type { Command } from 'commander';
import { type Note, sentence } from '../../src/base/notes.js';
import { type InputOptions, readOptionsSchema } from '../../src/formats/read-options.js';
import { withFlags, addFlags, givenFlags } from './flags.js';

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

/** A page gets passed on, so its notes call their input `name`, with no folder. Among several inputs, all notes name it. */
export function notesForPage(notes: readonly Note[], name: string, isOneOfSeveral = false): string[] {
  const named = notes.map((note) => (isOneOfSeveral || note.about ? { ...note, about: name } : note));
  return [...new Set(named.map(sentence))].map(withFlags);
}
