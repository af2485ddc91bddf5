import type { Command } from 'commander';
import { send, type SendOptions } from './send.js';
import { sendInputSchema } from './input.js';
import { invalidOption } from '../../src/base/errors.js';
import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
import type { Model } from '../../src/models/model.js';
import type { ModelSpec } from '../../src/models/resolve.js';
import { MODELS } from '../../src/models/table.js';
import { figure, jsonText } from '../../src/base/text.js';
import { httpSchema, playSchema, udpSchema } from '../../src/wire/send-options.js';
import type { SendSummary } from '../../src/wire/summary.js';
import { addExamples, addFlags, givenFlags, MODEL_FLAGS, withFlags } from '../cli/flags.js';
import { printReading, printWarnings, withProgress, printText, say } from '../cli/print.js';
import { describePlan, describeSent } from './print.js';

const WIRE_SCHEMAS = { 'Sending:': playSchema, 'UDP:': udpSchema, 'HTTP:': httpSchema };
/** The input flags that a model has a use for. */
const MODEL_INPUT = ['interval', 'sizes', 'seed', 'workers'];

/** The traffic and the options. Where a model's flag has the name of one of ours, as fgn's --method has, it is ours. */
function argumentsOf(command: Command, name: string, model?: Model): [string | ModelSpec, SendOptions] {
  const wire = Object.assign({}, ...Object.values(WIRE_SCHEMAS).map((schema) => givenFlags(command, schema)));
  const input = givenFlags(command, sendInputSchema);
  if (!model) return [name, { ...input, ...wire }];
  const isTheModels = (flag: string): boolean => flag in model.schema.entries && !(flag in wire) && flag !== 'interval';
  const spec = Object.entries(givenFlags(command, model.schema)).filter(([flag]) => isTheModels(flag));
  const rest = Object.entries(input).filter(([flag]) => !isTheModels(flag));
  return [{ type: name, ...Object.fromEntries(spec) } as ModelSpec, { ...Object.fromEntries(rest), ...wire }];
}

function setExitStatus({ ended, problem, failed, skipped }: SendSummary): void {
  if (problem) process.stderr.write(`selfsim: ${withFlags(problem)}\n`);
  // A signal has set a status of its own.
  if (ended !== 'interrupted' && (problem || failed + skipped > 0)) process.exitCode ||= 1;
}

async function run(command: Command, name: string, model: Model | undefined, signal: AbortSignal): Promise<void> {
  const { json, output } = command.opts<{ json?: boolean; output?: string }>();
  if (json && output === STANDARD_OUTPUT) throw invalidOption('`json` takes standard output, so `output` needs a file');
  const [traffic, options] = argumentsOf(command, name, model);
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
  const words = process.argv.slice(process.argv.indexOf('send', 2) + 1);
  const model = Object.hasOwn(MODELS, words[0]) ? (MODELS[words[0] as keyof typeof MODELS] as Model) : undefined;
  command.argument('<file|model>', "a trace, a model file, or a model's name and then its flags; - is standard input");
  for (const [heading, schema] of Object.entries(WIRE_SCHEMAS)) addFlags(command, schema, heading);
  if (model) addFlags(command, model.schema, MODEL_FLAGS);
  addFlags(command, sendInputSchema, 'Input:');
  for (const option of model ? command.options : []) {
    if (option.helpGroupHeading === 'Input:' && !MODEL_INPUT.includes(option.attributeName())) option.hideHelp();
  }
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write a row for each packet or request: csv, jsonl, parquet or msgpack')
    .option('--json', 'print the summary as JSON');
  addExamples(command, [
    'selfsim send capture.pcap --to udp://127.0.0.1:9000 --dry-run',
    'selfsim send twin.json --duration 1min --seed 1 --to udp://127.0.0.1:9000',
    'selfsim send poisson --duration 10s --to udp://127.0.0.1:9000 --json',
    `selfsim send log.csv --to http://127.0.0.1:8000/upload --body '{"data": "{{fill:size}}"}' -o results.csv`,
  ]).action((name: string) => {
    if (!model && Object.hasOwn(MODELS, name))
      throw invalidOption(`a model's name comes first: selfsim send ${name} …`);
    return run(command, name, model, signal);
  });
}
