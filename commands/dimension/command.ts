import type { Command } from 'commander';
import { type DimensionOptions, replicationSchema, studyDimensions } from './dimension.js';
import { queueInputSchema } from '../queue/queue.js';
import { dimensionFacts, dimensionTable } from '../../src/queue/tables.js';
import { targetSchema } from '../../src/queue/targets.js';
import { addExamples, addFlags, givenFlags, INPUT_FLAGS } from '../cli/flags.js';
import { withProgress, formatTable, addResultFlags, printResult } from '../cli/print.js';
import { published } from '../../src/base/notes.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';

const FLAGS = { 'Target:': targetSchema, [INPUT_FLAGS]: queueInputSchema, 'Runs of a model:': replicationSchema };

async function run(command: Command, file: string, signal: AbortSignal): Promise<void> {
  const [input] = await inputsWithFlags(command, [file]);
  const study = await withProgress((show) => {
    const options: DimensionOptions = {
      ...Object.assign({}, ...Object.values(FLAGS).map((schema) => givenFlags(command, schema))),
      signal,
      onProgress: ({ done, replications }) => show(done / replications, `${done} of ${replications} runs`),
    };
    return studyDimensions(input, options, command.opts().report !== undefined);
  });
  const summary = published(study.summary);
  await printResult(command.opts(), summary, {
    inputs: [summary],
    text: () =>
      `${formatTable(Object.entries(dimensionFacts(summary)), 2)}\n${formatTable(dimensionTable(summary.results, summary.input.words))}`,
    page: async () => (await import('./page.js')).dimensionReport(file === '-' ? 'standard input' : file, study),
  });
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<input>', "a trace, a model file or a model's name; - is standard input");
  for (const [heading, schema] of Object.entries(FLAGS)) addFlags(command, schema, heading);
  addModelFlags(addResultFlags(command, 'the results', 'the rate against the buffer'));
  addExamples(command, [
    'selfsim dimension capture.pcap --buffer 256KiB --loss 0.1%',
    'selfsim dimension capture.pcap --delay 10ms,50ms --percentile 99',
    'selfsim dimension capture.pcap --link 100Mbps --loss 0.1%',
    'selfsim dimension capture.pcap --buffer 256KiB --loss 0.1% --scale 2',
    'selfsim dimension twin.json --duration 1h --buffer 64KiB,1MiB --loss 1e-3,1e-5 --report link.html',
  ]).action((file: string) => run(command, file, signal));
}
