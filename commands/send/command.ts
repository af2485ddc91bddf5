import type { Command } from 'commander';
import { figure, jsonText } from '../../src/base/text.js';
import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { httpSchema, playSchema, udpSchema } from '../../src/wire/send-options.js';
import type { SendSummary } from '../../src/wire/summary.js';
import { INPUT_FLAGS, addExamples, addFlags, givenFlags, withFlags } from '../cli/flags.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';
import { printReading, printWarnings, withProgress, printText, say, addResultFlags } from '../cli/print.js';
import { sendInputSchema } from './input.js';
import { describePlan, describeSent } from './print.js';
import { send, type SendOptions } from './send.js';

const FLAGS = { 'Sending:': playSchema, 'UDP:': udpSchema, 'HTTP:': httpSchema, [INPUT_FLAGS]: sendInputSchema };

function setExitStatus({ ended, problem, sent, errors, failed, skipped }: SendSummary): void {
  if (ended === 'complete' && errors > 0 && errors === sent) problem = 'no request succeeded';
  if (problem) process.stderr.write(`selfsim: ${withFlags(problem)}\n`);
  // A signal has set a status of its own.
  if (ended !== 'interrupted' && (problem || failed + skipped > 0)) process.exitCode ||= 1;
}

async function run(command: Command, word: string, signal: AbortSignal): Promise<void> {
  const { json, output } = command.opts<{ json?: boolean; output?: string }>();
  const [traffic] = await inputsWithFlags(command, [word]);
  const options: SendOptions = Object.assign({}, ...Object.values(FLAGS).map((schema) => givenFlags(command, schema)));
  let said: string[] = [];
  const summary = await withProgress(
    (show) =>
      send(traffic, {
        ...options,
        output,
        signal,
        onStart(plan) {
          printReading(plan.read);
          say(`sending ${describePlan(plan, plan.seed)}`);
          printWarnings((said = plan.warnings));
        },
        onProgress: ({ fraction, done, seconds }) => show(fraction, `${figure(done)} in ${figure(seconds, 3)} s`),
      }),
    output !== STANDARD_OUTPUT,
  );

  const isDryRun = summary.ended === 'dry-run';
  if (isDryRun && !json) printReading(summary.read);
  const text = isDryRun ? `would send ${describePlan(summary.plan, summary.seed)}` : describeSent(summary);
  await (json ? printText(jsonText(summary)) : printText(text, output));
  printWarnings(summary.warnings.filter((warning) => !said.includes(warning)));
  setExitStatus(summary);
}

export function define(command: Command, signal: AbortSignal): void {
  command.argument('<input>', "a trace, a model file or a model's name; - is standard input");
  for (const [heading, schema] of Object.entries(FLAGS)) addFlags(command, schema, heading);
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write a row for each packet or request: csv, jsonl, parquet or msgpack');
  addResultFlags(command, 'the summary');
  addExamples(addModelFlags(command), [
    'selfsim send capture.pcap --to udp://127.0.0.1:9000 --dry-run',
    'selfsim send twin.json --duration 1min --seed 1 --to udp://127.0.0.1:9000',
    'selfsim send poisson --duration 10s --to udp://127.0.0.1:9000 --json',
    `selfsim send access.log --marks path,method --path path --method '{{method}}' --to http://127.0.0.1:8000`,
    `selfsim send log.csv --to http://127.0.0.1:8000/upload --body '{"data": "{{fill:size}}"}' -o results.csv`,
  ]).action((word: string) => run(command, word, signal));
}
