import process from 'node:process';
import { Command } from 'commander';
import { defineCommand } from '#dist/commands/table.js';

/** Commander's description of `selfsim WORDS`, such as `generate onoff`, without a process to start. @param {string} words */
export async function definedCommand(words) {
  const [name, model] = words.split(' ');
  const command = new Command(name);
  // `generate` looks at the command line, to see whether its model is a file.
  const { argv } = process;
  process.argv = [process.execPath, 'selfsim', ...words.split(' ')];
  try {
    await defineCommand(command, new globalThis.AbortController().signal);
  } finally {
    process.argv = argv;
  }
  return model ? command.commands.find((child) => child.name() === model) : command;
}
