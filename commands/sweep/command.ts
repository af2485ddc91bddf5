import { basename } from 'node:path';
import type { Command } from 'commander';
import { withoutCredentials } from '../../coordinator/redis/address.js';
import { invalidOption } from '../../src/base/errors.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { counted, figure } from '../../src/base/text.js';
import { openOutput, STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { completing } from '../../src/io/output/output.js';
import { refuseSameFile } from '../../src/io/overwrite.js';
import { addExamples, addFlags, givenFlags } from '../cli/flags.js';
import { checkPaths } from '../cli/output.js';
import { withProgress, formatTable, addResultFlags, printResult, type ResultFlags, say } from '../cli/print.js';
import { MEASURE_WORDS } from './measures.js';
import { meansTable, type SweepResult } from './results.js';
import { runStudy } from './run-study.js';
import { sweepFlagsSchema, sweepSchema } from './settings.js';
import { openStudy, type Study } from './study.js';

/** In characters, without the columns of the varied options. */
const TABLE_WIDTH = 100;

const SPEC_HELP = `
A spec:
  {
    "version": 2,
    "model": { "type": "onoff", "load": 0.2 },
    "trace": { "slots": 1e7, "bin": 1000 },
    "vary": { "hurst": { "from": 0.6, "to": 0.9, "step": 0.1 }, "sources": [50, 500] },
    "replications": 20,
    "seed": 1,
    "measure": ["load", "verdict"]
  }
It may also have "analyze", "queue" and "dimension", with those commands' options, and "keep", a format for the traces.
To set models side by side, name them in place of "model":
    "models": { "bursty": { "type": "trains", "load": 0.5 }, "real": "twin.json" }

Measures:
  ${MEASURE_WORDS.join('\n  ')}`;

/** A wide table is cut into several, each with the varied options. */
function describeMeans({ means }: SweepResult, { varied, spec }: Study): string {
  const rows = meansTable(means, spec.replications);
  const widest = rows.flatMap((row) => row.slice(varied.length)).reduce((most, cell) => Math.max(most, cell.length), 0);
  const perTable = Math.max(1, Math.floor(TABLE_WIDTH / (widest + 2)));
  const tables = [];
  for (let from = varied.length; from < rows[0].length; from += perTable) {
    const part = rows.map((row) => [...row.slice(0, varied.length), ...row.slice(from, from + perTable)]);
    tables.push(formatTable(part, Infinity));
  }
  const caption = `Means of ${figure(spec.replications)} replications, with their 95% confidence intervals\n`;
  return [...(spec.replications > 1 && tables.length > 0 ? [caption] : []), ...tables].join('\n');
}

async function run(path: string, command: Command, signal: AbortSignal): Promise<void> {
  const {
    json,
    report,
    means,
    output = json ? undefined : STANDARD_OUTPUT,
  } = command.opts<ResultFlags & { means?: string }>();
  if (/^rediss?:/i.test(path))
    throw invalidOption(`${withoutCredentials(path)} is not a spec: it goes after \`redis\``);
  await checkPaths(path, { output, report });
  const flags = givenFlags(command, sweepFlagsSchema);
  const settings = parseOptions(sweepSchema, { ...flags, output, signal });
  const study = await openStudy(path, signal);
  refuseSameFile(study.files, { '`report`': report, '`means`': means });

  const sweep = (): Promise<SweepResult> =>
    withProgress((show) =>
      runStudy(study, {
        ...settings,
        onProgress({ done, total, resumed, waitingFor }) {
          const fraction = total > resumed ? (done - resumed) / (total - resumed) : 1;
          show(fraction, `${figure(done)} of ${figure(total)} runs`, waitingFor);
        },
      }),
    );
  // Opened first, so that a bad path shows before a long sweep and not after it.
  const page = report === undefined ? undefined : await openOutput(report, signal);
  const result = !page
    ? await sweep()
    : await completing(page, async () => {
        const swept = await sweep();
        const { sweepReport } = await import('./page.js');
        await page.write(Buffer.from(sweepReport(swept, study, basename(path))));
        return swept;
      });

  await printResult({ json, output }, result, { text: () => describeMeans(result, study) });
  const resumed = result.resumed > 0 ? `, of which ${figure(result.resumed)} were there already` : '';
  if (output !== undefined && output !== STANDARD_OUTPUT)
    say(`${counted(result.rows.length, 'run')} in ${output}${resumed}\n`);
}

export function define(command: Command, signal: AbortSignal): void {
  command
    .argument('<spec>', 'a JSON file: the model, the options to vary, and what to measure')
    .option(
      '-o, --output <file>',
      'the CSV, a row for each run; one that exists is resumed (default: standard output)',
    );
  addResultFlags(addFlags(command, sweepFlagsSchema), 'the rows and the means', 'plots').addHelpText(
    'after',
    SPEC_HELP,
  );
  addExamples(command, [
    'selfsim sweep study.json -o results.csv --means means.csv --report results.html',
    'selfsim sweep study.json -o results.csv --redis redis://head-node:6379',
  ]);
  command.action((path: string) => run(path, command, signal));
}
