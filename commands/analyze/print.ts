// What the commands analyze and tail share: their flags, and how they print their findings and write their page.
import { basename } from 'node:path';
import type { Command } from 'commander';
import { invalidOption } from '../../src/base/errors.js';
import { type Noted, published } from '../../src/base/notes.js';
import type { OptionsSchema } from '../../src/base/options/parse.js';
import { counted } from '../../src/base/text.js';
import type { InputOptions } from '../../src/formats/read-options.js';
import { type Source, sourceFacts } from '../../src/report/tables.js';
import { addFlags, givenFlags, withFlags } from '../cli/flags.js';
import { notesForPage, addInput, inputOptions } from '../cli/input.js';
import { checkPaths } from '../cli/output.js';
import { addResultFlags, printReading, formatTable, printResult } from '../cli/print.js';
import { interruptibly } from '../cli/signals.js';
import type { Examination } from './examination.js';

interface Findings {
  verdict: { text: string };
  warnings: string[];
}

interface Definition<Result extends Findings> {
  schema: OptionsSchema;
  read(file: string, options: InputOptions): Promise<Examination<Noted<Result>> | Result[]>;
  /** The table for a matrix of paths, if `read` takes one. */
  pathRows?(results: Result[]): string[][];
  facts(result: Result, interval?: number): Record<string, string>;
  /** The first row holds the headings, and a short row the reason for a missing estimate. */
  rows(result: Result): string[][];
  page(result: Result, values: Float64Array, source: Source): Promise<string>;
}

/** The reason for a missing estimate may be longer than the columns, and does not widen them. */
function tableWithReasons(rows: string[][]): string {
  const isReason = (row: string[]): boolean => row.length < rows[0].length;
  const nameWidth = Math.max(...rows.map(([name]) => name.length));
  const lines = formatTable(rows.map((row) => (isReason(row) ? [row[0]] : row))).split('\n');
  return rows.map((row, at) => (isReason(row) ? `${row[0].padEnd(nameWidth)}  ${row[1]}` : lines[at])).join('\n');
}

export function defineExamination<Result extends Findings>(
  command: Command,
  signal: AbortSignal,
  definition: Definition<Result>,
): Command {
  addFlags(addInput(command), definition.schema, 'Estimators:');
  addResultFlags(command, "the results, with each estimator's points,", 'plots');
  return command.action(async (file: string, { json, report }: { json?: boolean; report?: string }) => {
    await checkPaths(file, { report });
    const options = { ...givenFlags(command, definition.schema), ...inputOptions(command, signal) };
    const read = await definition.read(file, options);
    if (Array.isArray(read)) {
      if (report !== undefined) throw invalidOption('`report` draws one series, and this is a matrix of paths');
      const noted = read.filter(({ warnings }) => warnings.length > 0).length;
      const warnings = noted > 0 ? [`there are warnings on ${counted(noted, 'path')}, which \`json\` lists`] : [];
      const text = (): string => `${formatTable(definition.pathRows?.(read) ?? [])}\n`;
      return printResult({ json }, Object.assign(read, { warnings }), { text });
    }
    const { series, measure } = read;
    const { values, ...source } = series;
    if (!json) printReading(source.read);
    const measured = interruptibly(measure);
    const result = published(measured) as unknown as Result;
    const name = basename(source.name);
    const facts = { ...sourceFacts(source), ...definition.facts(result, source.interval) };
    const tables = [formatTable(Object.entries(facts), 2), tableWithReasons(definition.rows(result))];
    await printResult({ json, report }, result, {
      text: () => `${tables.join('\n')}\n\n${withFlags(result.verdict.text)}\n`,
      page: () =>
        definition.page({ ...result, warnings: notesForPage(measured.notes, name) }, values, { ...source, name }),
    });
  });
}
