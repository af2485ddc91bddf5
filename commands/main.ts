import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { inspect, parseArgs } from 'node:util';
import { isNativeError } from 'node:util/types';
import { Command, CommanderError } from 'commander';
import { withoutCredentials } from '../coordinator/redis/address.js';
import { type ErrorCode, messageOf, SelfsimError } from '../src/base/errors.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../src/io/output/file.js';
import { addExamples, withFlags } from './cli/flags.js';
import { inputHelp } from './cli/help.js';
import { abortOnSignals } from './cli/signals.js';
import { COMMANDS, defineCommand } from './table.js';

const BAD_USAGE: readonly ErrorCode[] = ['INVALID_OPTION', 'INVALID_INPUT', 'UNREPRESENTABLE', 'MISSING_DEPENDENCY'];

/** So few slots or samples are often made without workers. */
const SHORT_TRACE = 2 ** 20;

const HINT = 'selfsim did not expect this. Run it again with SELFSIM_DEBUG=1 to see where it happened.\n';

/** Commander quotes a mistyped flag with its value, which may be a credential. */
function usageError(text: string): string {
  const isBare = /unknown option '(--[\w-]+|-.)'/.test(text);
  const safe = isBare ? text : text.replace(/(unknown option '(?:--[\w-]+|-.)).+'/s, "$1…'");
  return withoutCredentials(safe).replace(/^error:/, 'selfsim:');
}

/** Workers take about as long to start as the command takes to load, so if their number is given they start first. */
async function startWorkersFirst(words: string[]): Promise<void> {
  if (words[0] !== 'generate') return;
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ args: words, strict: false, options: { workers: text, slots: text, samples: text } });
  if (Number(values.slots ?? values.samples) <= SHORT_TRACE) return;
  const workers = Number(values.workers);
  // The flags have not been checked yet, and a mistyped number must not start thousands of threads.
  if (Number.isInteger(workers) && workers >= 1 && workers <= availableParallelism())
    (await import('../coordinator/pool/pool.js')).Pool.warmUp(workers);
}

async function run(signal: AbortSignal): Promise<void> {
  const words = process.argv.slice(2);
  await startWorkersFirst(words);
  if (words.join(' ') === 'help input') return writeWholeFile(STANDARD_OUTPUT, await inputHelp());
  const { version, description } = createRequire(import.meta.url)('selfsim/package.json') as Record<string, string>;
  const program = new Command('selfsim').description(description).version(version).exitOverride();
  let help = '';
  program.configureOutput({
    writeOut: (text) => (help += text),
    outputError: (text, write) => write(usageError(text)),
  });
  program.showHelpAfterError('Add --help to see what is accepted.').enablePositionalOptions();
  addExamples(program, ['selfsim generate onoff --slots 1e9 --bin 1000 -o counts.npy', 'selfsim analyze counts.npy']);
  const named = words.find((word) => Object.hasOwn(COMMANDS, word));
  for (const [name, { about }] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(about);
    if (name === named) await defineCommand(command, signal);
  }
  // Commander would not notice that its help or the version could not be written.
  await program.parseAsync().finally(() => help && writeWholeFile(STANDARD_OUTPUT, help));
}

/** The reader of a pipe has closed it, as `head` does. That is not a failure. */
function isBrokenPipe(error: unknown): boolean {
  return isNativeError(error) && ((error as NodeJS.ErrnoException).code === 'EPIPE' || isBrokenPipe(error.cause));
}

/** What follows an error's message: its stack and its causes, or the way to get them. */
function faultDetails(error: unknown): string {
  if (process.env.SELFSIM_DEBUG) return `${inspect(error, { depth: 4 })}\n`;
  const isForeseen = error instanceof SelfsimError && !(error.code === 'WORKER_FAILED' && error.cause);
  return isForeseen ? '' : HINT;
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
