import type { Command } from 'commander';
import { queueInputSchema } from '../open/arrivals.js';
import { comparisonOf, studyQueues } from './queue.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { serverSchema } from '../../src/queue/options.js';
import type { NamedStudy } from '../../src/queue/summary.js';
import { inputText, queueTables } from '../../src/queue/tables.js';
import { jsonText } from '../../src/base/text.js';
import { addExamples, addFlags, givenFlags, withFlags } from '../cli/flags.js';
import { printReading, printWarnings, formatTable } from '../cli/print.js';
import { checkPaths } from '../cli/output.js';

function describe(studies: readonly NamedStudy[], results: Parameters<typeof queueTables>[0]): string {
  const isSeveral = studies.length > 1;
  const inputs = studies.map(({ name, summary }) => `${isSeveral ? `${name}: ` : ''}${inputText(summary)}\n`);
  return [inputs.join(''), ...queueTables(results).map((rows) => formatTable(rows, isSeveral ? 1 : 0))].join('\n');
}

async function run(command: Command, files: string[], signal: AbortSignal): Promise<void> {
  const { json, report } = command.opts<{ json?: boolean; report?: string }>();
  for (const file of files) await checkPaths(file, { report });
  const options = { ...givenFlags(command, serverSchema), ...givenFlags(command, queueInputSchema), signal };
  const studies = await studyQueues(files, options, report !== undefined);
  const result = files.length > 1 ? comparisonOf(studies) : studies[0].summary;
  if (report !== undefined) {
    const { queueReport } = await import('./page.js');
    await writeWholeFile(report, queueReport(studies, result.warnings.map(withFlags)));
  }
  if (json) return writeWholeFile(STANDARD_OUTPUT, jsonText(result));
  for (const { name, summary } of studies) printReading(summary.read, files.length > 1 ? name : undefined);
  await writeWholeFile(STANDARD_OUTPUT, describe(studies, result.results));
  printWarnings(result.warnings);
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<file...>', 'traces in any format that can be read, or model files; - is standard input');
  addFlags(addFlags(command, serverSchema, 'Queue:'), queueInputSchema, 'Input:');
  command
    .optionsGroup('Output:')
    .option('--json', 'print the results as JSON')
    .option('--report <file>', "write an HTML page that plots loss against buffer, and the delay's tail");
  addExamples(command, [
    'selfsim queue capture.pcap --link 100Mbps,1Gbps --buffer 64KiB,1MiB',
    'selfsim queue capture.pcap twin.json --link 100Mbps --buffer 256KiB --report queue.html',
    'selfsim queue capture.pcap --utilization 0.5,0.6,0.7 --capacity 256',
    'selfsim queue counts.txt --interval 1s --utilization 0.8 --seed 1 --json',
    'selfsim generate twin.json --duration 1h --format msgpack | selfsim queue - --utilization 0.7',
  ]).action((files: string[]) => run(command, files, signal));
}
