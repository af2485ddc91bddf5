import type { Command } from 'commander';
import { tailSchema } from '../../src/analysis/tail/estimates.js';
import type { TailAnalysis } from '../../src/analysis/tail/tail.js';
import { tailFacts, tailRows } from '../../src/report/tables.js';
import { defineExamination } from '../analyze/print.js';
import { addExamples } from '../cli/flags.js';
import { readForTail } from './tail.js';

export function define(command: Command, signal: AbortSignal): void {
  defineExamination<TailAnalysis>(command, signal, {
    schema: tailSchema,
    read: readForTail,
    facts: tailFacts,
    rows: tailRows,
    page: async (analysis, _, source) => (await import('./page.js')).tailReport(analysis, source),
  });
  command.addHelpText(
    'after',
    '\nWithout --bin or --column, it measures the gaps of packets and the busy periods of runs.',
  );
  addExamples(command, [
    'selfsim tail file-sizes.txt --report tail.html',
    'selfsim tail capture.pcap --k 1000',
    'selfsim tail runs.msgpack --column idle --json',
  ]);
}
