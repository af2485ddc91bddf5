import type { Command } from 'commander';
import { type DimensionOptions, replicationSchema, studyDimensions } from './dimension.js';
import { queueInputSchema } from '../open/arrivals.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import type { DimensionSummary } from '../../src/queue/summary.js';
import { dimensionFacts, dimensionTable } from '../../src/queue/tables.js';
import { targetSchema } from '../../src/queue/targets.js';
import { jsonText } from '../../src/base/text.js';
import { addExamples, addFlags, givenFlags, withFlags } from '../cli/flags.js';
import { printReading, printWarnings, withProgress, formatTable } from '../cli/print.js';
import { checkPaths } from '../cli/output.js';

function describe(summary: DimensionSummary): string {
  return `${formatTable(Object.entries(dimensionFacts(summary)), 2)}\n${formatTable(dimensionTable(summary.results))}`;
}

async function run(command: Command, file: string, signal: AbortSignal): Promise<void> {
  const { json, report } = command.opts<{ json?: boolean; report?: string }>();
  await checkPaths(file, { report });
  const options: DimensionOptions = {
    ...givenFlags(command, targetSchema),
    ...givenFlags(command, queueInputSchema),
    ...givenFlags(command, replicationSchema),
    signal,
  };
  const study = await withProgress((show) => {
    options.onProgress = ({ done, replications }) => show(done / replications, `${done} of ${replications} runs`);
    return studyDimensions(file, options, report !== undefined);
  });
  const { summary } = study;
  if (report !== undefined) {
    const { dimensionReport } = await import('./page.js');
    const name = file === '-' ? 'standard input' : file;
    await writeWholeFile(report, dimensionReport(name, study, summary.warnings.map(withFlags)));
  }
  if (json) return writeWholeFile(STANDARD_OUTPUT, jsonText(summary));
  printReading(summary.read);
  await writeWholeFile(STANDARD_OUTPUT, describe(summary));
  printWarnings(summary.warnings);
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<file>', 'a trace in any format that can be read, or a model file; - is standard input');
  addFlags(command, targetSchema, 'Target:');
  addFlags(command, queueInputSchema, 'Input:');
  addFlags(command, replicationSchema, 'Runs of a model:');
  command
    .optionsGroup('Output:')
    .option('--json', 'print the results as JSON')
    .option('--report <file>', 'write an HTML page that plots the rate against the buffer');
  addExamples(command, [
    'selfsim dimension capture.pcap --buffer 256KiB --loss 0.1%',
    'selfsim dimension capture.pcap --delay 10ms,50ms --percentile 99',
    'selfsim dimension capture.pcap --link 100Mbps --loss 0.1%',
    'selfsim dimension capture.pcap --buffer 256KiB --loss 0.1% --scale 2',
    'selfsim dimension twin.json --duration 1h --buffer 64KiB,1MiB --loss 1e-3,1e-5 --report link.html',
  ]).action((file: string) => run(command, file, signal));
}
