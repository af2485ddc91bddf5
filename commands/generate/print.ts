import type { Summary, PathsSummary, FolderSummary } from '../../coordinator/run/summary.js';
import type { Progress } from '../../coordinator/run/trace-options.js';
import { counted, figure } from '../../src/base/text.js';
import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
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

type AnySummary = Summary | PathsSummary | FolderSummary;

function describeContents(summary: AnySummary, output: string): [string, string] {
  const place = output === STANDARD_OUTPUT ? '' : ` in ${output}`;
  if ('paths' in summary)
    return ['paths', `${counted(summary.paths, 'path')} of ${counted(summary.samples, 'sample')}${place}`];
  const { start, length, unit, rows, kind } = summary;
  const from = start ? ` from ${figure(start, 15)}` : '';
  return ['trace', `${counted(length, unit.slice(0, -1))}${from}: ${countedRows(rows, kind)}${place}`];
}

function describeParts({ parts, made, resumed, bytes }: FolderSummary): string {
  const kept = resumed > 0 ? `: ${figure(resumed)} there already, ${figure(made)} made` : '';
  return `${figure(parts)}, with ${counted(bytes, 'byte')}${kept}`;
}

function describePhases(phases: Summary['phases']): string {
  const total = Object.values(phases).reduce((sum, phase) => sum + phase);
  const shares = Object.entries(phases).map(([phase, time]) => `${phase} ${Math.round((100 * time) / total)}%`);
  return shares.join(', ');
}

/** The summary for people. */
export function describeSummary(summary: AnySummary, output: string): string {
  const { workers, phases, load, realTimeFactor, plan, calibration, calibratedMean } = summary as Partial<Summary>;
  const requested = load?.requested === undefined ? '' : ` (requested ${figure(load.requested)})`;
  const threads = workers ? ` on ${counted(workers, 'worker')}` : '';
  const speed = realTimeFactor ? `, ${figure(realTimeFactor, 3)} × real time` : '';
  const rows = [
    ['model', describeModel(summary.model)],
    ['seed', summary.seed],
    describeContents(summary, output),
    'parts' in summary ? ['parts', describeParts(summary)] : undefined,
    load && ['load', figure(load.achieved) + requested],
    calibration && ['calibrated', `OFF periods × ${figure(calibration.stretch)}, after ${calibration.trials} trials`],
    calibratedMean && [
      'calibrated',
      `mean ${figure(calibratedMean.achieved, 6)}, by a shift of ${figure(calibratedMean.shift, 3)} sd, after ${counted(calibratedMean.trials, 'trial')}`,
    ],
    plan && [
      'plan',
      `${plan.deterministic} deterministic and ${plan.geometric} geometric groups, ${figure(plan.variatesPerSample)} variates a sample`,
    ],
    ['time', `${figure(summary.seconds, 3)} s${threads}${speed}`],
    phases && ['phases', describePhases(phases)],
  ].filter((row) => row !== undefined);
  return formatTable(rows, 2);
}
