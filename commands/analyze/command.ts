import type { Command } from 'commander';
import type { Analysis } from '../../src/analysis/analyze.js';
import { ESTIMATOR_NAMES, ESTIMATOR_TITLES } from '../../src/analysis/hurst/estimators.js';
import { analyzeSchema } from '../../src/analysis/settings.js';
import { hurstRows, seriesFacts } from '../../src/report/tables.js';
import { addExamples, withFlags } from '../cli/flags.js';
import { readForAnalysis, type TrafficAnalysis } from './analyze.js';
import { defineExamination } from './print.js';

function pathRows(results: Analysis[]): string[][] {
  const names = ESTIMATOR_NAMES.filter((name) => results.some(({ hurst }) => hurst[name].skipped === undefined));
  const rows = results.map(({ hurst, verdict }, path) => {
    const estimates = names.map((name) => hurst[name].h?.toFixed(3) ?? 'skipped');
    return [String(path), ...estimates, verdict.kind];
  });
  return [['Path', ...names.map((name) => ESTIMATOR_TITLES[name]), 'Verdict'], ...rows];
}

export function define(command: Command, signal: AbortSignal): void {
  defineExamination<Omit<TrafficAnalysis, 'read'>>(command, signal, {
    schema: analyzeSchema,
    read: readForAnalysis,
    facts: (analysis, interval) => ({
      ...(analysis.bin && { 'bin chosen': String(analysis.bin) }),
      ...seriesFacts(analysis, interval),
    }),
    rows: ({ hurst }) => hurstRows(hurst, withFlags),
    pathRows,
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
