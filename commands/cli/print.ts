// What every command prints. Its result goes to standard output, and all that it says about its work to standard error.
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { invalidOption } from '../../src/base/errors.js';
import { jsonText } from '../../src/base/text.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { withFlags } from './flags.js';

let isQuiet = false;

/** What --quiet does: from now on, only the result, notes and errors are printed. */
export function beQuiet(): void {
  isQuiet = true;
}

/** Says what the command is doing or has done. `text` is whole lines. */
export function say(text: string): void {
  if (!isQuiet) process.stderr.write(text);
}

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`note: ${withFlags(warning)}\n`);
}

/** Says how a file was read. `read` is a result's field of that name; `name` tells several files apart. */
export function printReading(read: string, name?: string): void {
  say(`read ${name === undefined ? '' : `${name} `}as ${withFlags(read)}\n`);
}

/** Rows as aligned columns: the first `textColumns` to the left, the rest to the right. */
export function formatTable(rows: readonly (readonly string[])[], textColumns = 1): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

export interface ResultFlags {
  output?: string;
  report?: string;
  json?: boolean;
}

/** Adds --json, which prints `json`, and --report if the command has a page, which shows `page`. */
export function addResultFlags(command: Command, json: string, page?: string): Command {
  command.optionsGroup('Output:').option('--json', `print ${json} as JSON`);
  command.hook('preAction', () => {
    if (command.opts().json && command.opts().output === STANDARD_OUTPUT)
      throw invalidOption('with `json`, `output` must name a file');
  });
  return page ? command.option('--report <file>', `write an HTML page with ${page}`) : command;
}

/** Prints a command's text. If its result went to --output, the text only sums that up, and --quiet leaves it out. */
export async function printText(text: string, output?: string): Promise<void> {
  if (output === STANDARD_OUTPUT) say(text);
  else if (output === undefined || !isQuiet) await writeWholeFile(STANDARD_OUTPUT, text);
}

interface Views {
  /** How each input was read. Several go by their names. */
  inputs?: readonly { read: string; name?: string }[];
  text(): string;
  /** `notes` are the result's warnings, with flags for options. */
  page?(notes: string[]): Promise<string>;
}

/** Writes the page for --report, and prints the result: as JSON, or as text with its notes. */
export async function printResult(
  { output, report, json }: ResultFlags,
  result: { warnings: readonly string[] },
  { inputs = [], text, page }: Views,
): Promise<void> {
  // The page comes first, so that a reader who leaves the pipe early does not cancel it.
  if (page && report !== undefined) await writeWholeFile(report, await page(result.warnings.map(withFlags)));
  if (json) return writeWholeFile(STANDARD_OUTPUT, jsonText(result));
  for (const { read, name } of inputs) printReading(read, inputs.length > 1 ? name : undefined);
  await printText(text(), output);
  printWarnings(result.warnings);
}

/** Why jobs that go through Redis are held up. */
const WAITING = {
  workers: 'waiting for a worker: start selfsim worker with the same --redis',
  redis: 'waiting for Redis to come back',
};

/** Without a fraction there is no bar, only the text. */
export type ShowProgress = (fraction: number | undefined, text: string, waitingFor?: keyof typeof WAITING) => void;

/** Runs `work` with a progress bar, if standard error is a terminal. The bar leaves no trace when the work ends. */
export async function withProgress<Result>(
  work: (show: ShowProgress) => Promise<Result>,
  hasRoom = true,
): Promise<Result> {
  if (isQuiet || !hasRoom || !isatty(2))
    return work((_, __, waitingFor) => waitingFor && say(`${WAITING[waitingFor]}\n`));
  const { SingleBar } = await import('cli-progress');
  let bar: InstanceType<typeof SingleBar> | undefined;
  return work((fraction, text, waitingFor) => {
    const payload = { text: waitingFor ? WAITING[waitingFor] : text };
    if (!bar) {
      const format = fraction === undefined ? '{text}' : '{bar} {percentage}%  {text}  {eta_formatted} left';
      const look = { barCompleteChar: '█', barIncompleteChar: '░', barsize: 24 };
      bar = new SingleBar({ format, ...look, clearOnComplete: true, linewrap: true, etaBuffer: 200 });
      bar.start(1, 0, payload);
    }
    bar.update(fraction ?? 0, payload);
  }).finally(() => bar?.stop());
}
