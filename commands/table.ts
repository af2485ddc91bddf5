import type { Command } from 'commander';
import { foldSharedFlags } from './cli/help.js';
import { beQuiet } from './cli/print.js';

interface CommandModule {
  /** Gives `command` its arguments, flags, examples and action. `signal` is aborted by Ctrl-C. */
  define(command: Command, signal: AbortSignal): void | Promise<void>;
}

/** Every command. Only the one that is run is loaded. */
export const COMMANDS: Record<string, { about: string; load(): Promise<CommandModule> }> = {
  generate: { about: 'Generate a trace from a model', load: () => import('./generate/command.js') },
  fit: { about: 'Fit a model to a trace, to generate more like it', load: () => import('./fit/command.js') },
  compare: { about: 'Measure how alike traces and models are', load: () => import('./compare/command.js') },
  queue: { about: 'Feed traces to a queue, and measure loss and delay', load: () => import('./queue/command.js') },
  dimension: {
    about: 'Find the least link rate, buffer or number of servers for a target',
    load: () => import('./dimension/command.js'),
  },
  inspect: { about: 'Say how a file is read, and what looks wrong', load: () => import('./inspect/command.js') },
  convert: {
    about: 'Write a trace in another format, or as another kind',
    load: () => import('./convert/command.js'),
  },
  analyze: {
    about: 'Estimate the Hurst parameter of a trace in eight ways',
    load: () => import('./analyze/command.js'),
  },
  tail: { about: 'Estimate the index of a heavy tail', load: () => import('./tail/command.js') },
  send: { about: 'Play a trace or a model as UDP packets or HTTP requests', load: () => import('./send/command.js') },
  receive: { about: 'Count and record the packets that send sends', load: () => import('./receive/command.js') },
  bench: { about: 'Measure the speed-up of a model on this machine', load: () => import('./bench/command.js') },
  sweep: { about: 'Run and measure a model over a grid of options', load: () => import('./sweep/command.js') },
  worker: { about: "Take a sweep's runs from Redis", load: () => import('./worker/command.js') },
};

/** Loads the command of this name, and gives it its own flags and what every command has. */
export async function defineCommand(command: Command, signal: AbortSignal): Promise<void> {
  await (await COMMANDS[command.name()].load()).define(command, signal);
  // The flags of `generate` follow the name of a model.
  for (const each of command.commands.length > 0 ? command.commands : [command]) {
    each.optionsGroup('Output:').option('--quiet', 'print only the result, notes and errors');
    each.on('option:quiet', beQuiet);
  }
  await foldSharedFlags(command);
}
