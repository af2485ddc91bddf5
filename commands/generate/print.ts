import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
import type { Summary, PathsSummary, FolderSummary } from '../../coordinator/run/summary.js';
import type { Progress } from '../../coordinator/run/trace-options.js';
import { counted, figure } from '../../src/base/text.js';
import { countedRows } from '../cli/output.js';
import { formatTable } from '../cli/print.js';

export function describeProgress({ position, unit }: Progress): string {
  return `${figure(position)} ${unit}`;
}

function describeOption([name, value]: [string, unknown]): string[] {
  if (value === undefined || value === false) return [];
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return [value === true ? name : `${name}=${text.length > 40 ? '…' : text}`];
}

function describeModel({ type, version, ...options }: Summary['model']): string {
  return [type, ...Object.entries(options).flatMap(describeOption)].join(' ');
}

function describePaths({ model, seed, paths, samples, seconds, workers }: PathsSummary, place: string): string {
  const rows = [
    ['model', describeModel(model)],
    ['seed', seed],
    ['paths', `${counted(paths, 'path')} of ${counted(samples, 'sample')}${place}`],
    ['time', `${figure(seconds, 3)} s on ${counted(workers, 'worker')}`],
  ];
  return formatTable(rows, 2);
}

function describeTrace({ start, length, unit, rows, kind }: Summary | FolderSummary, place: string): string {
  const from = start ? ` from ${figure(start, 15)}` : '';
  return `${counted(length, unit.slice(0, -1))}${from}: ${countedRows(rows, kind)}${place}`;
}

function describeFolder(summary: FolderSummary, place: string): string {
  const { model, seed, parts, made, resumed, bytes, load, seconds } = summary;
  const kept = resumed > 0 ? `: ${figure(resumed)} there already, ${figure(made)} made` : '';
  const rows = [
    ['model', describeModel(model)],
    ['seed', seed],
    ['trace', describeTrace(summary, place)],
    ['parts', `${figure(parts)}, with ${counted(bytes, 'byte')}${kept}`],
    ...(load ? [['load', figure(load.achieved)]] : []),
    ['time', `${figure(seconds, 3)} s`],
  ];
  return formatTable(rows, 2);
}

/** The summary for people. */
export function describeSummary(summary: Summary | PathsSummary | FolderSummary, output: string): string {
  const place = output === STANDARD_OUTPUT ? '' : ` in ${output}`;
  if ('paths' in summary) return describePaths(summary, place);
  if ('parts' in summary) return describeFolder(summary, place);
  const { calibratedMean } = summary;
  const { model, seed, workers, seconds, phases, load, realTimeFactor, plan, calibration } = summary;
  const total = Object.values(phases).reduce((sum, phase) => sum + phase);
  const shares = Object.entries(phases).map(([phase, time]) => `${phase} ${Math.round((100 * time) / total)}%`);
  const speed = realTimeFactor ? `, ${figure(realTimeFactor, 3)} × real time` : '';
  const rows = [
    ['model', describeModel(model)],
    ['seed', seed],
    ['trace', describeTrace(summary, place)],
    load && ['load', `${figure(load.achieved)} (requested ${figure(load.requested)})`],
    calibration && ['calibrated', `OFF periods × ${figure(calibration.stretch)}, after ${calibration.trials} trials`],
    calibratedMean && [
      'calibrated',
      `mean ${figure(calibratedMean.achieved, 6)}, by a shift of ${figure(calibratedMean.shift, 3)} sd, after ${counted(calibratedMean.trials, 'trial')}`,
    ],
    plan && [
      'plan',
      `${plan.deterministic} deterministic and ${plan.geometric} geometric groups, ${figure(plan.variatesPerSample)} variates a sample`,
    ],
    ['time', `${figure(seconds, 3)} s on ${counted(workers, 'worker')}${speed}`],
    ['phases', shares.join(', ')],
  ];
  return formatTable(
    rows.filter((row) => row !== undefined),
    2,
  );
}
