import type { Command } from 'commander';
import { outputSchema } from '../../src/formats/choose.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { refuseBinaryOnTerminal } from '../cli/output.js';
import { printResult, say, addResultFlags } from '../cli/print.js';
import { describeReceived } from '../send/print.js';
import { listenSchema, receive, type ReceiveOptions } from './receive.js';

async function run(command: Command, signal: AbortSignal): Promise<void> {
  const { json, output } = command.opts<{ json?: boolean; output?: string }>();
  if (output !== undefined) refuseBinaryOnTerminal(command);
  const flags = { ...givenFlags<ReceiveOptions>(command, listenSchema), ...givenFlags(command, outputSchema) };
  const receiver = await receive({ ...flags, output, signal });
  say(`listening on ${receiver.url}\n`);
  const summary = await receiver.summary;
  await printResult({ json, output }, summary, { text: () => describeReceived(summary) });
}

export function define(command: Command, signal: AbortSignal): void {
  addFlags(command, listenSchema, 'Listening:')
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write the packets as they came; the extension chooses the format');
  addResultFlags(command, 'the summary');
  addFlags(command, outputSchema, 'Output:');
  addExamples(command, [
    'selfsim receive --listen 127.0.0.1:9000',
    'selfsim receive --listen 127.0.0.1:9000 -o received.msgpack --json',
  ]).action(() => run(command, signal));
}
