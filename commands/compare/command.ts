import { basename } from 'node:path';
import type { Command } from 'commander';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { omissions } from '../../src/twin/scorecard/scorecard.js';
import { addExamples, addFlags, givenFlags, INPUT_FLAGS } from '../cli/flags.js';
import { inputOptions } from '../cli/input.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';
import { addResultFlags, printResult } from '../cli/print.js';
import { compareWithProgress, writeCompareReport, describeComparison } from './print.js';
import { comparisonSchema, type CompareOptions } from './settings.js';

/** A file goes by its base name, unless another file has the same one. */
function shortName(file: string, files: string[]): string | undefined {
  const isAlone = files.every((other) => other === file || basename(other) !== basename(file));
  return (file !== '-' && isAlone && basename(file)) || undefined;
}

async function run(command: Command, words: string[], signal: AbortSignal): Promise<void> {
  const { report, json } = command.opts<{ report?: string; json?: boolean }>();
  const inputs = await inputsWithFlags(command, words);
  const [real, ...others] = inputs.map((traffic, index) => ({ traffic, name: shortName(words[index], words) }));
  const options = { ...inputOptions(command, signal), ...givenFlags<CompareOptions>(command, comparisonSchema) };
  const result = await compareWithProgress(real, others, options);
  if (report !== undefined) await writeCompareReport(report, result);
  const { comparison } = result;
  // JSON has the omissions as data.
  const warnings = [...(json ? [] : omissions(comparison)), ...comparison.warnings];
  const views = { inputs: [comparison.real, ...comparison.others], text: () => describeComparison(comparison) };
  await printResult({ json }, { ...comparison, warnings }, views);
}

export function define(command: Command, signal: AbortSignal): void {
  command
    .argument('<real>', 'the trace to compare with, in any format that can be read; - is standard input')
    .argument('<other...>', "traces, model files or models' names");
  addFlags(addFlags(command, comparisonSchema, 'Comparison:'), readOptionsSchema, INPUT_FLAGS);
  addModelFlags(addResultFlags(command, 'every figure', 'the table and its charts'));
  addExamples(command, [
    'selfsim compare capture.pcap twin.json --report twin.html',
    'selfsim compare capture.pcap poisson --rate 5000',
    'selfsim compare monday.pcap tuesday.pcap replay.csv --bin 100ms',
    'selfsim compare capture.pcap counts.txt --interval 1s --json',
  ]).action((real: string, others: string[]) => run(command, [real, ...others], signal));
}
