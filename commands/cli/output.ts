// The files that a command writes: their flags, and the checks that come before long work.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { invalidOption } from '../../src/base/errors.js';
import { counted } from '../../src/base/text.js';
import { chooseEncoding, FORMATS, outputSchema } from '../../src/formats/choose.js';
import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { outputFailed } from '../../src/io/output/output.js';
import { refuseOtherKind, refuseSameFile } from '../../src/io/overwrite.js';
import { PACKET_WORDS } from '../../src/trace/words.js';
import { addFlags, givenFlags } from './flags.js';

// What the commands that write a trace share.

/** "1,500 requests", "12 runs". */
export function countedRows(rows: number, kind: 'runs' | 'packets' | 'series' | 'flows', words = PACKET_WORDS): string {
  return counted(rows, { runs: 'run', packets: words.arrival, series: 'value', flows: 'flow' }[kind]);
}

export function addOutput(command: Command): Command {
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'the file, whose extension chooses the format', STANDARD_OUTPUT);
  return addFlags(command, outputSchema, 'Output:');
}

export function refuseBinaryOnTerminal(command: Command): void {
  const { output } = command.opts<{ output: string }>();
  const { format, gzip } = chooseEncoding(output, givenFlags(command, outputSchema));
  if (output !== STANDARD_OUTPUT || !isatty(1) || !(gzip || FORMATS[format].binary)) return;
  throw invalidOption(
    `${gzip ? 'gzip' : format} is not for a terminal: give \`output\`, or pipe it to another command`,
  );
}

/** Refuses, before long work on `file`, a path that has no folder, is one, or would replace a file that it must not. */
export async function checkPaths(
  file: string,
  { output, report }: { output?: string; report?: string },
): Promise<void> {
  if (report === STANDARD_OUTPUT || report === '')
    throw invalidOption('`report` must name a file, such as report.html');
  if (output === '') throw invalidOption('`output` must name a file');
  refuseSameFile([file], { '`output`': output, '`report`': report });
  for (const path of [output, report]) {
    if (path === undefined || path === STANDARD_OUTPUT) continue;
    await stat(dirname(path)).catch((error) => Promise.reject(outputFailed(path, error)));
    if ((await stat(path).catch(() => undefined))?.isDirectory()) throw outputFailed(path, 'it is a folder');
  }
  await refuseOtherKind('`report`', report, 'a report');
}
