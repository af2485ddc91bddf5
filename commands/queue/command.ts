import type { Command } from 'commander';
import { queueInputSchema, studyQueues, type NamedStudy, combined, sharedWords } from './queue.js';
import { serverSchema } from '../../src/queue/server-settings.js';
import { inputText, queueTables } from '../../src/queue/tables.js';
import { addExamples, addFlags, givenFlags, INPUT_FLAGS } from '../cli/flags.js';
import { formatTable, addResultFlags, printResult } from '../cli/print.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';

function describe(studies: readonly NamedStudy[], results: Parameters<typeof queueTables>[0]): string {
  const isSeveral = studies.length > 1;
  const inputs = studies.map(({ name, summary }) => `${isSeveral ? `${name}: ` : ''}${inputText(summary)}\n`);
  return [
    inputs.join(''),
    ...queueTables(results, sharedWords(studies)).map((rows) => formatTable(rows, isSeveral ? 1 : 0)),
  ].join('\n');
}

async function run(command: Command, words: string[], signal: AbortSignal): Promise<void> {
  const inputs = await inputsWithFlags(command, words);
  const options = { ...givenFlags(command, serverSchema), ...givenFlags(command, queueInputSchema), signal };
  const studies = await studyQueues(inputs, options, command.opts().report !== undefined);
  const result = combined(studies);
  await printResult(command.opts(), result, {
    inputs: studies.map(({ name, summary }) => ({ name, read: summary.read })),
    text: () => describe(studies, result.results),
    page: async () => (await import('./page.js')).queueReport(studies),
  });
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<input...>', "traces, model files or models' names; - is standard input");
  addFlags(addFlags(command, serverSchema, 'Queue:'), queueInputSchema, INPUT_FLAGS);
  addModelFlags(addResultFlags(command, 'the results', "loss against buffer, and the delay's tail"));
  addExamples(command, [
    'selfsim queue capture.pcap --link 100Mbps,1Gbps --buffer 64KiB,1MiB',
    'selfsim queue capture.pcap twin.json --link 100Mbps --buffer 256KiB --report queue.html',
    'selfsim queue capture.pcap --utilization 0.5,0.6,0.7 --capacity 256',
    'selfsim queue trains --model-link 100Mbps --load 0.7 --link 100Mbps',
    'selfsim queue counts.txt --interval 1s --utilization 0.8 --seed 1 --json',
    'selfsim generate twin.json --duration 1h --format msgpack | selfsim queue - --utilization 0.7',
  ]).action((words: string[]) => run(command, words, signal));
}
