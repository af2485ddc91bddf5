import type { Command } from 'commander';
import { bench } from './bench.js';
import { type BenchOptions, settingsSchema, workloadSchema } from './options.js';
import { benchFacts, benchTable, benchVerdict } from './results.js';
import { modelCalled } from '../../src/models/model-file.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { type ModelSpec, modelOfType } from '../../src/models/resolve.js';
import { jsonText } from '../../src/base/text.js';
import { addExamples, addFlags, givenFlags, withFlags } from '../cli/flags.js';
import { printWarnings } from '../cli/input.js';
import { withModelFlags } from '../cli/model-flags.js';
import { checkPaths } from '../cli/paths.js';
import { progressBar } from '../cli/progress.js';
import { formatTable } from '../cli/table.js';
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
  addFlags(command, schema, `Model (${spec.type}):`, Object.keys(spec));
  command
    .optionsGroup('Output:')
    .option('--json', 'print the results as JSON')
    .option('--report <file>', 'write an HTML page with plots');
  addExamples(command, [
    'selfsim bench',
    'selfsim bench onoff --workers 1,2,4 --slices 1e7,1e8 --slots 1e10 --report speed.html',
    'selfsim bench trains --duration 10min --format pcap --json',
  ]);

  command.action(async (given: string, { json, report }: { json?: boolean; report?: string }) => {
    if (given !== name) throw invalidOption(`the model comes first: selfsim bench ${given} …`);
    await checkPaths(name, { report });
    const bar = await progressBar();
    const options: BenchOptions = {
      ...givenFlags(command, settingsSchema),
      ...givenFlags(command, workloadSchema),
      signal,
      onProgress: ({ done, runs }) => bar?.update(done / runs, `${done} of ${runs} runs`),
    };
    const summary = await bench(withModelFlags(spec, givenFlags(command, schema)) as ModelSpec, options).finally(() =>
      bar?.stop(),
    );
    if (report !== undefined) {
      const { benchReport } = await import('./page.js');
      await writeWholeFile(report, benchReport(summary, summary.warnings.map(withFlags)));
    }
    if (json) return writeWholeFile(STANDARD_OUTPUT, jsonText(summary));
    await writeWholeFile(
      STANDARD_OUTPUT,
      `${formatTable(Object.entries(benchFacts(summary)), 2)}\n${formatTable(benchTable(summary), 0)}\n${benchVerdict(summary)}\n`,
    );
    printWarnings(summary.warnings);
  });
}
