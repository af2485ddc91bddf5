import type { Command } from 'commander';
import type { ModelSpec } from '../../src/models/resolve.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { addModelFlags, inputsWithFlags } from '../cli/model-flags.js';
import { withProgress, formatTable, addResultFlags, printResult, type ResultFlags } from '../cli/print.js';
import { modelCalled } from '../open/model-file.js';
import { findModel } from '../open/open.js';
import { bench, type BenchOptions, settingsSchema, workloadSchema } from './bench.js';
import { benchFacts, benchTable, benchVerdict } from './results.js';

export function define(command: Command, signal: AbortSignal): void {
  command.argument('[model]', "a model's name or file", 'onoff');
  addFlags(command, settingsSchema, 'Runs:');
  addFlags(command, workloadSchema, 'Trace (by default, 32 slices a worker and at least 256):');
  addModelFlags(addResultFlags(command, 'the results', 'plots'));
  addExamples(command, [
    'selfsim bench',
    'selfsim bench onoff --workers 1,2,4 --slices 1e7,1e8 --slots 1e10 --report speed.html',
    'selfsim bench trains --duration 10min --format pcap --json',
  ]);

  command.action(async (word: string, flags: ResultFlags) => {
    const [input] = await inputsWithFlags(command, [word]);
    // `modelCalled` says why a word names no model.
    const model = ((await findModel(input))?.spec ?? (await modelCalled(word))) as ModelSpec;
    const options: BenchOptions = { ...givenFlags(command, settingsSchema), ...givenFlags(command, workloadSchema) };
    const summary = await withProgress((show) =>
      bench(model, {
        ...options,
        signal,
        onProgress: ({ done, runs }) => show(done / runs, `${done} of ${runs} runs`),
      }),
    );
    const tables = [formatTable(Object.entries(benchFacts(summary)), 2), formatTable(benchTable(summary), 0)];
    await printResult(flags, summary, {
      text: () => [...tables, benchVerdict(summary)].join('\n') + '\n',
      page: async (notes) => (await import('./page.js')).benchReport(summary, notes),
    });
  });
}
