import type { Command } from 'commander';
import { bench, type BenchOptions, settingsSchema, workloadSchema } from './bench.js';
import { benchFacts, benchTable, benchVerdict } from './results.js';
import { modelCalled } from '../open/model-file.js';
import { type ModelSpec, modelOfType } from '../../src/models/resolve.js';
import { addExamples, addFlags, givenFlags, MODEL_FLAGS } from '../cli/flags.js';
import { withModelFlags } from '../cli/model-flags.js';
import { checkPaths } from '../cli/output.js';
import { withProgress, formatTable, addResultFlags, printResult, type ResultFlags } from '../cli/print.js';
import { invalidOption } from '../../src/base/errors.js';

const DEFAULT_MODEL = 'onoff';

export async function define(command: Command, signal: AbortSignal): Promise<void> {
  // The model decides which flags there are, so it is read before they are parsed.
  const word = process.argv[process.argv.indexOf('bench', 2) + 1] ?? '-';
  const name = word.startsWith('-') ? DEFAULT_MODEL : word;
  const spec = (await modelCalled(name)) as ModelSpec;
  const { schema } = modelOfType(spec.type);

  command.argument('[model]', "a model's name or file, before any flag", DEFAULT_MODEL);
  addFlags(command, settingsSchema, 'Runs:');
  addFlags(command, workloadSchema, 'Trace (by default, 32 slices a worker and at least 256):');
  addFlags(command, schema, MODEL_FLAGS, Object.keys(spec));
  addResultFlags(command, 'the results', 'plots');
  addExamples(command, [
    'selfsim bench',
    'selfsim bench onoff --workers 1,2,4 --slices 1e7,1e8 --slots 1e10 --report speed.html',
    'selfsim bench trains --duration 10min --format pcap --json',
  ]);

  command.action(async (given: string, flags: ResultFlags) => {
    if (given !== name) throw invalidOption(`the model comes first: selfsim bench ${given} …`);
    await checkPaths(name, flags);
    const model = withModelFlags(spec, givenFlags(command, schema)) as ModelSpec;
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
