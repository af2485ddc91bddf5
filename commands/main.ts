import { createRequire } from 'node:module';
import { isNativeError } from 'node:util/types';
import { Command, CommanderError } from 'commander';
import { type ErrorCode, messageOf, SelfsimError } from '../src/base/errors.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../src/io/output/file.js';
import { COMMANDS } from './table.js';
import { faultDetails } from './cli/fault.js';
import { addExamples, withFlags } from './cli/flags.js';
import { abortOnSignals } from './cli/signals.js';

const BAD_USAGE: readonly ErrorCode[] = ['INVALID_OPTION', 'INVALID_INPUT', 'UNREPRESENTABLE', 'MISSING_DEPENDENCY'];

async function run(signal: AbortSignal): Promise<void> {
  const { version, description } = createRequire(import.meta.url)('selfsim/package.json') as Record<string, string>;
  const program = new Command('selfsim').description(description).version(version).exitOverride();
  let help = '';
  program.configureOutput({
    writeOut: (text) => (help += text),
    outputError: (text, write) => write(text.replace(/^error:/, 'selfsim:')),
  });
  program.showHelpAfterError('Add --help to see what is accepted.').enablePositionalOptions();
  addExamples(program, ['selfsim generate onoff --slots 1e9 --bin 1000 -o counts.npy', 'selfsim analyze counts.npy']);
  const named = process.argv.slice(2).find((word) => Object.hasOwn(COMMANDS, word));
  for (const [name, { about, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(about);
    if (name === named) await (await load()).define(command, signal);
  }
  // Commander would not notice that its help or the version could not be written.
  await program.parseAsync().finally(() => help && writeWholeFile(STANDARD_OUTPUT, help));
}

/** The reader of a pipe has closed it, as `head` does. That is not a failure. */
function isBrokenPipe(error: unknown): boolean {
  return isNativeError(error) && ((error as NodeJS.ErrnoException).code === 'EPIPE' || isBrokenPipe(error.cause));
}

function report(error: unknown): number {
  if (isBrokenPipe(error)) return 0;
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  process.stderr.write(`selfsim: ${withFlags(messageOf(error))}\n${faultDetails(error)}`);
  return error instanceof SelfsimError && BAD_USAGE.includes(error.code) ? 2 : 1;
}

process.on('uncaughtException', (error) => process.exit(report(error)));
const signal = abortOnSignals();
run(signal).catch((error) => {
  const status = report(error);
  // After a signal, bytes that a stalled reader never takes must not hold the process.
  if (signal.aborted) process.exit();
  process.exitCode = status;
});
