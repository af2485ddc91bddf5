import { basename } from 'node:path';
import type { Command } from 'commander';
import { comparisonSchema, type CompareOptions } from './options.js';
import type { Comparison } from '../../src/twin/scorecard/result.js';
import { describeUse, legend, omissions, scorecard, verdictOn } from '../../src/twin/scorecard/scorecard.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { jsonText } from '../../src/base/text.js';
import { compareWithProgress, writeCompareReport } from './print.js';
import { addExamples, addFlags, givenFlags, withFlags } from '../cli/flags.js';
import { inputOptions } from '../cli/input.js';
import { printReading, printWarnings, formatTable } from '../cli/print.js';
import { checkPaths } from '../cli/output.js';

function describe(comparison: Comparison): string {
  const { real, others } = comparison;
  const traces = [real, ...others];
  const rows = scorecard(comparison).flatMap((group) => [
    [group.title],
    ...group.rows.map(([label, ...cells]) => [`  ${label}`, ...cells]),
  ]);
  return [
    others.map((other) => `${withFlags(verdictOn(comparison, other).text)}\n`).join(''),
    formatTable(
      traces.map((trace) => [trace.name, describeUse(trace)]),
      2,
    ),
    formatTable([['', ...traces.map(({ name }) => name)], ...rows], 1 + traces.length),
    `${legend(comparison)}\n`,
  ].join('\n');
}

/** A file goes by its base name, unless another file has the same one. */
function named(files: string[]): { traffic: string; name?: string }[] {
  const isAlone = (file: string): boolean =>
    files.every((other) => other === file || basename(other) !== basename(file));
  return files.map((file) => ({
    traffic: file,
    ...(file !== '-' && basename(file) !== '' && isAlone(file) && { name: basename(file) }),
  }));
}

async function run(command: Command, real: string, others: string[], signal: AbortSignal): Promise<void> {
  const { report, json } = command.opts<{ report?: string; json?: boolean }>();
  for (const file of [real, ...others]) await checkPaths(file, { report });
  const options = { ...inputOptions(command, signal), ...givenFlags<CompareOptions>(command, comparisonSchema) };
  const [first, ...rest] = named([real, ...others]);
  const result = await compareWithProgress(first, rest, options);
  if (report !== undefined) await writeCompareReport(report, result);
  const { comparison } = result;
  if (json) return writeWholeFile(STANDARD_OUTPUT, jsonText(comparison));
  for (const { read, name } of [comparison.real, ...comparison.others]) printReading(read, name);
  await writeWholeFile(STANDARD_OUTPUT, describe(comparison));
  printWarnings([...omissions(comparison), ...comparison.warnings]);
}

export function define(command: Command, signal: AbortSignal): void {
  command
    .argument('<real>', 'the trace to compare with, in any format that can be read; - is standard input')
    .argument('<other...>', 'traces, or model files');
  addFlags(addFlags(command, comparisonSchema, 'Comparison:'), readOptionsSchema, 'Input:');
  command
    .optionsGroup('Output:')
    .option('--report <file>', 'write an HTML page with the table and its charts')
    .option('--json', 'print every figure as JSON');
  addExamples(command, [
    'selfsim compare capture.pcap twin.json --report twin.html',
    'selfsim compare monday.pcap tuesday.pcap replay.csv --bin 100ms',
    'selfsim compare capture.pcap counts.txt --interval 1s --json',
  ]).action((real: string, others: string[]) => run(command, real, others, signal));
}
