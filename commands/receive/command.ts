import type { Command } from 'commander';
import { listenSchema, receive, type ReceiveOptions } from './receive.js';
import { invalidOption } from '../../src/base/errors.js';
import { outputSchema } from '../../src/formats/choose.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { jsonText } from '../../src/base/text.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { printWarnings } from '../cli/input.js';
import { refuseBinaryOnTerminal } from '../cli/output.js';
import { describeReceived } from '../cli/wire-text.js';

async function run(command: Command, signal: AbortSignal): Promise<void> {
  const { json, output } = command.opts<{ json?: boolean; output?: string }>();
  if (json && output === STANDARD_OUTPUT) throw invalidOption('`json` takes standard output, so `output` needs a file');
  if (output !== undefined) refuseBinaryOnTerminal(command);
  const flags = { ...givenFlags<ReceiveOptions>(command, listenSchema), ...givenFlags(command, outputSchema) };
  const receiver = await receive({ ...flags, output, signal });
  process.stderr.write(`listening on ${receiver.url}\n`);
  const summary = await receiver.summary;
  if (output === STANDARD_OUTPUT) process.stderr.write(describeReceived(summary));
  else await writeWholeFile(STANDARD_OUTPUT, json ? jsonText(summary) : describeReceived(summary));
  printWarnings(summary.warnings);
}

export function define(command: Command, signal: AbortSignal): void {
  addFlags(command, listenSchema, 'Listening:')
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write the packets as they came; the extension chooses the format')
    .option('--json', 'print the summary as JSON');
  addFlags(command, outputSchema, 'Output:');
  addExamples(command, [
    'selfsim receive --listen 127.0.0.1:9000',
    'selfsim receive --listen 127.0.0.1:9000 -o received.msgpack --json',
  ]).action(() => run(command, signal));
}
