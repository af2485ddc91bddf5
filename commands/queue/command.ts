import type { Command } from 'commander';
import * as v from 'valibot';
import { poolSchema, serverSchema } from '../../src/queue/server-settings.js';
import { assumedFacts, inputText, loadText, poolTable, queueTables } from '../../src/queue/tables.js';
import { addExamples, addFlags, givenFlags, INPUT_FLAGS } from '../cli/flags.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';
import { formatTable, addResultFlags, printResult } from '../cli/print.js';
import {
  queueInputSchema,
  studyQueues,
  type NamedStudy,
  allResults,
  arePools,
  combined,
  sharedWords,
} from './queue.js';
import type { PoolStudy } from './servers.js';

function describe(studies: NamedStudy[] | NamedStudy<PoolStudy>[]): string {
  const isSeveral = studies.length > 1;
  const inputs = studies.map(({ name, summary }) => {
    const load = 'load' in summary.input ? `; ${loadText(summary.input)}` : '';
    return `${isSeveral ? `${name}: ` : ''}${inputText(summary)}${load}\n`;
  });
  const tables = arePools(studies)
    ? [poolTable(allResults(studies))]
    : queueTables(allResults(studies), sharedWords(studies));
  const assumed = formatTable(Object.entries(assumedFacts(studies[0].summary)), 2);
  return [assumed + inputs.join(''), ...tables.map((rows) => formatTable(rows, isSeveral ? 1 : 0))].join('\n');
}

async function run(command: Command, words: string[], signal: AbortSignal): Promise<void> {
  const inputs = await inputsWithFlags(command, words);
  const options = {
    ...givenFlags(command, serverSchema),
    ...givenFlags(command, poolSchema),
    ...givenFlags(command, queueInputSchema),
    signal,
  };
  const studies = await studyQueues(inputs, options, command.opts().report !== undefined);
  await printResult(command.opts(), combined(studies), {
    inputs: studies.map(({ name, summary }) => ({ name, read: summary.read })),
    text: () => describe(studies),
    page: async () =>
      arePools(studies)
        ? (await import('./servers-page.js')).poolsReport(studies)
        : (await import('./page.js')).queueReport(studies),
  });
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<input...>', "traces, model files or models' names; - is standard input");
  addFlags(command, serverSchema, 'A link:');
  addFlags(command, poolSchema, 'Servers:');
  addFlags(command, v.pick(queueInputSchema, ['scale', 'growth']), 'More traffic:');
  addFlags(command, queueInputSchema, INPUT_FLAGS);
  addModelFlags(
    addResultFlags(command, 'the results', "loss against buffer and the delay's tail, or the wait against the servers"),
  );
  addExamples(command, [
    'selfsim queue capture.pcap --link 100Mbps,1Gbps --buffer 64KiB,1MiB',
    'selfsim queue capture.pcap twin.json --link 100Mbps --buffer 256KiB --report queue.html',
    'selfsim queue capture.pcap --utilization 0.5,0.6,0.7 --capacity 256',
    "selfsim queue requests.csv --service '0.2ms*ContextTokens+25ms*GeneratedTokens' --servers 36,42",
    'selfsim queue trains --model-link 100Mbps --load 0.7 --link 100Mbps',
    'selfsim queue counts.txt --interval 1s --utilization 0.8 --seed 1 --json',
    'selfsim generate twin.json --duration 1h --format msgpack | selfsim queue - --utilization 0.7',
  ]).action((words: string[]) => run(command, words, signal));
}
