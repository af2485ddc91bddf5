import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { basename } from 'node:path';
import { Argument, Command } from 'commander';
import * as v from 'valibot';
import { addExamples, addFlags, givenFlags, withFlags } from '../commands/cli/flags.js';
import { formatTable } from '../commands/cli/print.js';
import { messageOf } from '../src/base/errors.js';
import { type Field, field, integer, real, toggle } from '../src/base/options/fields.js';
import { parseOptions } from '../src/base/options/parse.js';
import { parseNumber } from '../src/base/options/quantity.js';
import { figure } from '../src/base/text.js';
import type { Suite, Table } from './suite.js';

function counts(help: string): Field<string, number[]> {
  return field({ help, accepts: 'whole numbers above 0, separated by commas', placeholder: 'n,…' }, (value) => {
    const list = String(value).split(',').map(parseNumber);
    return list.every((count) => Number.isSafeInteger(count) && count > 0) ? list : undefined;
  });
}

const cores = availableParallelism();
const doublings = Array.from({ length: Math.ceil(Math.log2(cores)) }, (_, power) => 2 ** power);

const schema = v.strictObject({
  workers: v.optional(counts('worker counts to compare'), [...doublings, cores].join(',')),
  slices: v.optional(counts("slice lengths to compare (default: the model's own)")),
  repeats: v.optional(integer('runs of each command; figures are medians', { min: 1 }), 5),
  scale: v.optional(real('multiplies every workload', { above: 0 }), 1),
  json: v.optional(toggle('print JSON')),
});

function print({ title, rows }: Table): void {
  const headings = [...new Set(rows.flatMap(Object.keys))];
  const cell = (value: string | number = ''): string => (typeof value === 'number' ? figure(value, 3) : value);
  console.log(`\n${title}\n${formatTable([headings, ...rows.map((row) => headings.map((key) => cell(row[key])))])}`);
}

/** The whole of `npm run <script>`: reads the command line, runs the suites that it names, and prints their tables. */
export async function runSuites(script: string, folder: string, example: string): Promise<void> {
  const names = readdirSync(new URL(`../../bench/${folder}`, import.meta.url)).map((file) => basename(file, '.ts'));
  const command = new Command(`npm run ${script} --`).addArgument(
    new Argument('[suites...]', 'what to run (default: all)').choices(names),
  );
  addExamples(addFlags(command, schema), [`npm run ${script} -- ${example}`]).parse();

  try {
    const { json, ...settings } = parseOptions(schema, givenFlags(command, schema));
    const machine = { cpu: cpus()[0].model, cores, node: process.version };
    if (!json) console.log(`${machine.cpu}, ${cores} cores, Node ${machine.node}`);
    const results: Record<string, Table[]> = {};
    for (const name of command.args.length > 0 ? command.args : names) {
      const { suite }: { suite: Suite } = await import(`./${folder}/${name}.js`);
      results[name] = await suite(settings);
      if (!json) results[name].forEach(print);
    }
    if (json) console.log(JSON.stringify({ machine, settings, results }, null, 2));
  } catch (error) {
    command.error(withFlags(messageOf(error)));
  }
}
