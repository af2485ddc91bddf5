import type { Command } from 'commander';
import { invalidInput } from '../../src/base/errors.js';
import { counted, figure, jsonText, quote } from '../../src/base/text.js';
import { STANDARD_OUTPUT, writeWholeFile } from '../../src/io/output/file.js';
import { addExamples, withFlags } from '../cli/flags.js';
import { addInput, inputOptions } from '../cli/input.js';
import { countedRows } from '../cli/output.js';
import { formatTable, addResultFlags } from '../cli/print.js';
import { inspect, type Inspection } from './inspect.js';

function describe(inspection: Inspection): string {
  const { read, kind, rows, seconds, bytes, start, interval, resolution, columns, warnings, error, words } = inspection;
  const { lacks } = inspection;
  const inSeconds = (amount?: number | null): string | undefined => (amount ? `${figure(amount, 7)} s` : undefined);
  const facts = Object.entries({
    'Read as': kind && withFlags(read),
    Holds:
      kind &&
      countedRows(Number(rows), kind, words) +
        (bytes === undefined ? '' : ` of ${counted(bytes, words?.size ?? 'byte')}`),
    Starts: start,
    Lasts: inSeconds(seconds),
    Interval: inSeconds(interval),
    'Clock tick': inSeconds(resolution),
  }).filter((fact): fact is [string, string] => Boolean(fact[1]));
  const table = columns.map(({ number, name, type, role, unit, why }) => {
    return [String(number), name ? quote(name) : '', type, role, unit ?? '', withFlags(why ?? '')];
  });
  const notes = warnings.filter((warning) => warning !== error).map((warning) => `note: ${withFlags(warning)}\n`);
  const parts = [
    formatTable(facts, 2),
    table.length > 0 && formatTable([['Column', 'Heading', 'Type', 'Role', 'Unit', 'Why'], ...table], 6),
    notes.join(''),
    lacks
      ? `To be queued in bytes and seconds, it needs ${withFlags(lacks)}.\n`
      : warnings.length === 0 && 'Nothing looks wrong.\n',
  ];
  return parts.filter(Boolean).join('\n');
}

export function define(command: Command, signal: AbortSignal): void {
  addResultFlags(addInput(command), 'the findings');
  addExamples(command, [
    'selfsim inspect export.csv',
    'selfsim inspect snmp.csv --where ifName=eth0 --column ifHCInOctets --input counter',
    'selfsim inspect capture.pcapng --json',
  ]).action(async (file: string) => {
    const inspection = await inspect(file, inputOptions(command, signal));
    await writeWholeFile(STANDARD_OUTPUT, command.opts().json ? jsonText(inspection) : describe(inspection));
    if (inspection.error) throw invalidInput(inspection.error);
  });
}
