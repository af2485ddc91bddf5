import type { Command } from 'commander';
import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { published } from '../../src/base/notes.js';
import { dimensionFacts, dimensionTable, leastServersTable, serversFacts } from '../../src/queue/tables.js';
import { targetSchema, waitSchema } from '../../src/queue/targets.js';
import { addExamples, addFlags, givenFlags, INPUT_FLAGS } from '../cli/flags.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';
import { checkPaths } from '../cli/output.js';
import { withProgress, formatTable, addResultFlags, printResult } from '../cli/print.js';
import { queueInputSchema } from '../queue/queue.js';
import { countersSchema } from './busy-hour.js';
import { type DimensionOptions, studyDimensions } from './dimension.js';
import { replicationSchema } from './runs.js';
import { isOfServers } from './servers.js';

const FLAGS = {
  'A link:': targetSchema,
  'Servers:': waitSchema,
  'More traffic:': v.strictObject({
    ...countersSchema.entries,
    ...v.pick(queueInputSchema, ['scale', 'growth']).entries,
  }),
  [INPUT_FLAGS]: queueInputSchema,
  'Runs of a model:': replicationSchema,
};

async function run(command: Command, file: string, signal: AbortSignal): Promise<void> {
  const [input] = await inputsWithFlags(command, [file]);
  const { counters } = command.opts();
  if (counters === '-' && file === '-') throw invalidOption('standard input can be read only once');
  if (counters) await checkPaths(counters, command.opts());
  const study = await withProgress((show) => {
    const options: DimensionOptions = {
      ...Object.assign({}, ...Object.values(FLAGS).map((schema) => givenFlags(command, schema))),
      signal,
      onProgress: ({ done, replications }) => show(done / replications, `${done} of ${replications} runs`),
    };
    return studyDimensions(input, options, command.opts().report !== undefined);
  });
  const [facts, rows] = isOfServers(study)
    ? [serversFacts(study.summary), leastServersTable(study.summary.results)]
    : [dimensionFacts(study.summary), dimensionTable(study.summary.results, study.summary.input.words)];
  const name = file === '-' ? 'standard input' : file;
  await printResult(command.opts(), published(study.summary), {
    inputs: [study.summary],
    text: () => `${formatTable(Object.entries(facts), 2)}\n${formatTable(rows)}`,
    async page() {
      const { dimensionReport, serversReport } = await import('./page.js');
      return isOfServers(study) ? serversReport(name, study) : dimensionReport(name, study);
    },
  });
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<input>', "a trace, a model file or a model's name; - is standard input");
  for (const [heading, schema] of Object.entries(FLAGS)) addFlags(command, schema, heading);
  addModelFlags(addResultFlags(command, 'the results', 'the rate against the buffer, or the wait against the servers'));
  addExamples(command, [
    'selfsim dimension capture.pcap --buffer 256KiB --loss 0.1%',
    'selfsim dimension capture.pcap --delay 10ms,50ms --percentile 99',
    'selfsim dimension capture.pcap --link 100Mbps --loss 0.1%',
    'selfsim dimension capture.pcap --buffer 256KiB --loss 0.1% --scale 2',
    'selfsim dimension capture.pcap --counters week.csv --growth 1.4 --buffer 256KiB --loss 0.1%',
    "selfsim dimension requests.csv --service '0.2ms*ContextTokens+25ms*GeneratedTokens' --wait 2s",
    'selfsim dimension twin.json --duration 1h --buffer 64KiB,1MiB --loss 1e-3,1e-5 --report link.html',
  ]).action((file: string) => run(command, file, signal));
}
