import type { Command } from 'commander';
import { sentence } from '../../src/base/notes.js';
import { runSchema } from '../../src/base/options/call-options.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { refuseOtherKind } from '../../src/io/overwrite.js';
import type { Source } from '../../src/io/source.js';
import { fitSchema } from '../../src/twin/fit/settings.js';
import { type TwinModel, modelText } from '../../src/twin/fit/twin-file.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { addInput, inputOptions } from '../cli/input.js';
import { checkPaths } from '../cli/output.js';
import { printReading, printText, printWarnings, formatTable } from '../cli/print.js';
import { fitTraffic } from './fit.js';
import { twinFacts } from './print.js';

interface Flags {
  output: string;
  report?: string;
  json?: boolean;
}

async function run(command: Command, file: string, signal: AbortSignal): Promise<void> {
  const { output, report, json } = command.opts<Flags>();
  const toFile = output !== STANDARD_OUTPUT;
  await checkPaths(file, { output, report });
  await refuseOtherKind('`output`', output, 'a twin');
  const options = {
    ...inputOptions(command, signal),
    ...givenFlags(command, fitSchema),
    ...givenFlags(command, runSchema),
  };
  async function fit(traffic: Source): Promise<TwinModel> {
    const { model, read, notes } = await fitTraffic(traffic, options);
    if (!json) printReading(read);
    printWarnings(notes.map(sentence));
    return model;
  }
  const model =
    report === undefined
      ? await fit(file)
      : await (await import('./page.js')).fitWithReport(file, options, report, fit);
  const text = modelText(model);
  await writeWholeFile(output, text);
  if (toFile) await (json ? printText(text) : printText(formatTable(Object.entries(twinFacts(model)), 2), output));
  printWarnings(model.fitted.warnings);
}

export function define(command: Command, signal: AbortSignal): void {
  addFlags(addInput(command), fitSchema, 'Model:');
  addFlags(command, runSchema, 'Running:');
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'the model file', STANDARD_OUTPUT)
    .option('--report <file>', 'write an HTML page that compares the trace with its twins, as compare does')
    .option('--json', 'print the model, and not a table');
  addExamples(command, [
    'selfsim fit capture.pcap -o twin.json --report twin.html',
    'selfsim fit counts.txt --interval 100ms --correlation fgn -o twin.json',
    'selfsim generate twin.json --duration 1h -o twin.pcap',
  ]).action((file: string) => run(command, file, signal));
}
