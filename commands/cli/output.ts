// What the commands that write a trace share.
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { invalidOption } from '../../src/base/errors.js';
import { chooseEncoding, FORMATS, outputSchema } from '../../src/formats/choose.js';
import { addFlags, givenFlags } from './flags.js';

export const ROW_NAMES = { runs: 'run', packets: 'packet', series: 'value', flows: 'flow' };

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
