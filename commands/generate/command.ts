import { basename, dirname, resolve } from 'node:path';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { createTraceOrPaths } from '../../coordinator/run/paths/paths.js';
import type { Summary, PathsSummary, FolderSummary } from '../../coordinator/run/summary.js';
import {
  type Progress,
  traceSchema,
  pathsSchema,
  type FolderOptions,
  splitSchema,
} from '../../coordinator/run/trace-options.js';
import { invalidOption } from '../../src/base/errors.js';
import { alternatives, jsonText, quote } from '../../src/base/text.js';
import { outputSchema } from '../../src/formats/choose.js';
import { openOutput, STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { completing } from '../../src/io/output/output.js';
import { refuseSameFile } from '../../src/io/overwrite.js';
import { isReservedName } from '../../src/io/split/names.js';
import { withDigests, filesNamedBy, isPath } from '../../src/models/digests.js';
import type { Model } from '../../src/models/model.js';
import { MODELS } from '../../src/models/table.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { withModelFlags } from '../cli/model-flags.js';
import { addOutput, refuseBinaryOnTerminal } from '../cli/output.js';
import { withProgress, printResult, printWarnings, type ShowProgress, addResultFlags } from '../cli/print.js';
import type { ModelFile } from '../open/model-file.js';
import { describeProgress, describeSummary } from './print.js';

interface Flags {
  output: string;
  summary?: string;
  json?: boolean;
}

/** The options that a summary lends to the command line. */
function inherited({ model, summaryOptions = {} }: ModelFile, given: object, output: string): Record<string, unknown> {
  // A file needs a length, so a summary that is given none makes its own trace again.
  if (output !== STANDARD_OUTPUT && !['slots', 'samples', 'duration'].some((name) => name in given))
    return summaryOptions;
  // A twin's `interval` is one of its model's flags, and those all carry over.
  return 'interval' in model.schema.entries ? { interval: summaryOptions.interval } : {};
}

/** Refuses flags about the output that do not go together. */
function checkOutputs({ output, summary, json }: Flags, { split, redis }: Partial<FolderOptions>): void {
  if (split === undefined && redis !== undefined)
    throw invalidOption('`redis` spreads the parts of `split`: give that');
  if (split !== undefined && output === STANDARD_OUTPUT) throw invalidOption('`split` needs a folder: give `output`');
  if (summary === output) throw invalidOption('`summary` must not go to the same place as `output`');
  if (json && summary === STANDARD_OUTPUT) throw invalidOption('with `json`, `summary` must name a file');
  if (split === undefined || summary === undefined) return;
  if (resolve(dirname(summary)) === resolve(output) && isReservedName(basename(summary)))
    throw invalidOption("`summary` must not be one of the split trace's own files");
}

async function run(command: Command, saved: ModelFile, signal: AbortSignal): Promise<void> {
  const { model, files, summarySeed } = saved;
  const { output, summary: summaryPath, json } = command.opts<Flags>();
  const splitFlags = givenFlags<FolderOptions>(command, splitSchema);
  const isSplit = splitFlags.split !== undefined;
  checkOutputs(command.opts<Flags>(), splitFlags);
  // Where a model and a trace have an option of one name, `sizes` is the model's and the others the trace's.
  const { interval, marks, ...modelFlags } = givenFlags(command, model.schema);
  const given = { ...givenFlags(command, traceSchema), ...givenFlags(command, pathsSchema) };
  const traceFlags = { ...inherited(saved, given, output), ...given };
  if (modelFlags.sizes) delete traceFlags.sizes;
  const outputFlags = givenFlags(command, outputSchema);

  const toTerminal = output === STANDARD_OUTPUT && isatty(1);
  let show: ShowProgress;
  const onProgress = (progress: Progress): void =>
    show(progress.fraction, describeProgress(progress), progress.waitingFor);
  const spec = withModelFlags(saved.spec, modelFlags);
  const trace = createTraceOrPaths(spec, { ...traceFlags, signal, onProgress });
  if ('paths' in trace && toTerminal)
    throw invalidOption('`paths` are npy, which is not for a terminal: give `output`');
  if ('paths' in trace && isSplit) throw invalidOption('`paths` make one matrix, which `split` cannot cut');
  refuseBinaryOnTerminal(command);
  refuseSameFile([...files, ...filesNamedBy(spec)], { '`output`': output });
  // A summary may replace the one that was read, unless that one holds measured data, of which the new one has only digests.
  const isReplaceable =
    summarySeed && ('digests' in saved.spec || withDigests(saved.spec as Record<string, unknown>) === saved.spec);
  refuseSameFile([...(isReplaceable ? [] : files), ...filesNamedBy(spec)], {
    '`output`': output,
    '`summary`': summaryPath,
  });
  if (summarySeed && traceFlags.seed === undefined)
    printWarnings([`this is a new trace of the summary's model; its own had \`seed\` ${quote(summarySeed)}`]);

  const generate = async (): Promise<string> => {
    const summary = await withProgress<Summary | PathsSummary | FolderSummary>((showNow) => {
      show = showNow;
      return isSplit && 'toFolder' in trace
        ? trace.toFolder(output, { ...outputFlags, ...splitFlags })
        : trace.toFile(output, outputFlags);
    }, !toTerminal);
    // Its table goes to standard error, wherever the trace went.
    await printResult({ json, output: STANDARD_OUTPUT }, summary, { text: () => describeSummary(summary, output) });
    return jsonText(summary);
  };
  if (summaryPath === undefined) return void (await generate());
  await (await import('../../src/io/overwrite.js')).refuseOtherKind('`summary`', summaryPath, 'a summary');
  // Opened first, so that a bad path shows before a long run and not after it.
  const summaryFile = await openOutput(summaryPath, signal);
  await completing(summaryFile, async () => summaryFile.write(Buffer.from(await generate())));
}

/** The flags of a trace that apply to one kind only. */
const FLAGS_OF_KIND: Record<string, string[]> = { runs: ['slots'], series: ['samples', 'interval', 'sizes', 'paths'] };

/** They are still parsed, so that the library can say what to use instead. */
function hideFlagsOfOtherKinds(command: Command, { kind, schema }: Model): void {
  const hidden = Object.entries(FLAGS_OF_KIND).flatMap(([other, names]) => (other === (kind ?? 'runs') ? [] : names));
  for (const option of command.options) {
    const name = option.attributeName();
    if (hidden.includes(name) && !(name in schema.entries)) option.hideHelp();
  }
}

function defineModel(command: Command, saved: ModelFile, signal: AbortSignal): void {
  const { model, spec } = saved;
  addFlags(command.description(model.about), model.schema, 'Model:', Object.keys(spec));
  addFlags(command, traceSchema, 'Trace:');
  addFlags(command, pathsSchema, 'Trace:');
  addFlags(addOutput(command), splitSchema, 'Output:');
  hideFlagsOfOtherKinds(command, model);
  addResultFlags(command.option('--summary <file>', 'write the summary as JSON'), 'the summary');
  addExamples(command, model.examples).action(() => run(command, saved, signal));
}

export async function define(command: Command, signal: AbortSignal): Promise<void> {
  command.usage('<model | model.json> [options]').commandsGroup('Models:').helpCommand(false);
  const words = process.argv.slice(process.argv.indexOf('generate', 2) + 1);
  const [name = ''] = words;
  // Defining flags takes time, so a model that is named is the only one to get them.
  const named = Object.entries(MODELS).filter(([type]) => type === name);
  for (const [type, model] of named.length > 0 ? named : Object.entries(MODELS))
    defineModel(command.command(type), { spec: { type }, model: model as Model, files: [] }, signal);
  addExamples(command, [
    'selfsim generate onoff --help',
    'selfsim generate fgn --hurst 0.9 | head',
    'selfsim generate onoff --slots 1e8 --bin 1000 -o counts.npy --summary model.json',
    'selfsim generate model.json --duration 10s -o runs.msgpack',
    'selfsim generate trains --duration 1h --split 1min -o trace --format pcap --snaplen 64',
    'selfsim generate fgn --samples 1e10 --split 1e8 -o noise --format npy --redis redis://head-node:6379',
  ]);

  if (named.length > 0 || words.length === 0 || name === '-h' || name === '--help') return;
  if (name.startsWith('-') || !isPath(name)) {
    throw invalidOption(
      `the model comes first, and must be ${alternatives([...Object.keys(MODELS), 'a .json file'])}, not ${quote(name)}`,
    );
  }
  const saved = await (await import('../open/model-file.js')).readModelFile(name);
  defineModel(command.command('file', { hidden: true }).name(name), saved, signal);
}
