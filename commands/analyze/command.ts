import type { Command } from 'commander';
import { readForAnalysis, type TrafficAnalysis } from './analyze.js';
import { analyzeSchema } from '../../src/analysis/settings.js';
import { hurstRows, seriesFacts } from '../../src/report/tables.js';
import { defineExamination } from './print.js';
import { addExamples, withFlags } from '../cli/flags.js';

export function define(command: Command, signal: AbortSignal): void {
  defineExamination<Omit<TrafficAnalysis, 'read'>>(command, signal, {
    schema: analyzeSchema,
    read: readForAnalysis,
    facts: (analysis, interval) => ({
      ...(analysis.bin && { 'bin chosen': String(analysis.bin) }),
      ...seriesFacts(analysis, interval),
    }),
    rows: ({ hurst }) => hurstRows(hurst, withFlags),
    page: async (analysis, values, source) => (await import('./page.js')).analysisReport(values, analysis, source),
  });
  command.addHelpText('after', '\nPackets and runs are counted in bins. Without --bin, a width is chosen and printed.');
  addExamples(command, [
    'selfsim analyze counts.npy --report report.html',
    'selfsim analyze capture.pcap --bin 10ms --count bytes',
    'selfsim analyze hourly.csv --period 24h',
    'selfsim analyze export.csv --column rate --estimators wavelet --octaves 4:12 --json',
    'selfsim generate fgn --hurst 0.9 --samples 65536 | selfsim analyze -',
  ]);
}
