import type { Command } from 'commander';
import { jsonText } from '../../src/base/text.js';
import { outputSchema } from '../../src/formats/choose.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { addInput, inputOptions } from '../cli/input.js';
import { addOutput, refuseBinaryOnTerminal, countedRows } from '../cli/output.js';
import { printReading, printWarnings, say, addResultFlags } from '../cli/print.js';
import { convert, type ConvertOptions, convertSchema } from './convert.js';

interface Flags {
  output: string;
  json?: boolean;
}

async function run(command: Command, file: string, signal: AbortSignal): Promise<void> {
  const { output, json } = command.opts<Flags>();
  refuseBinaryOnTerminal(command);
  const options: ConvertOptions = {
    ...inputOptions(command, signal),
    ...givenFlags(command, convertSchema),
    ...givenFlags(command, outputSchema),
  };
  const summary = await convert(file, output, options);
  if (json) return writeWholeFile(STANDARD_OUTPUT, jsonText(summary));
  const { kind, format, rows, seed, read, warnings } = summary;
  const isSilent = output === STANDARD_OUTPUT && seed === undefined;
  if (!isSilent) printReading(read);
  printWarnings(warnings);
  if (isSilent) return;
  const place = output === STANDARD_OUTPUT ? '' : ` in ${output}`;
  const seeded = seed === undefined ? '' : `, placed by seed ${seed}`;
  say(`${countedRows(rows, kind, summary.words)} as ${format}${place}${seeded}\n`);
}

export function define(command: Command, signal: AbortSignal): void {
  addFlags(addInput(command), convertSchema, 'Conversion:');
  addResultFlags(addOutput(command), 'what was written');
  addExamples(command, [
    'selfsim convert capture.pcapng -o packets.csv',
    'selfsim convert capture.pcap.gz --bin 10ms --count bytes -o load.npy',
    'selfsim convert counts.txt --interval 1s --sizes imix --seed 1 -o replay.pcap',
    'selfsim convert requests.csv --marks ContextTokens,GeneratedTokens -o requests.parquet',
    'selfsim convert runs.msgpack | head',
  ]).action((file: string) => run(command, file, signal));
}
