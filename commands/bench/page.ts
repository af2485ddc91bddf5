// The plots of Nikolaidis et al., for the user's own machine.
import { counted, figure } from '../../src/base/text.js';
import type { Chart, Layer } from '../../src/report/chart.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { GREY } from '../../src/report/style.js';
import {
  benchFacts,
  type BenchResult,
  type BenchSummary,
  benchTable,
  benchVerdict,
  phaseShare,
  phasesOf,
  quickestResult,
} from './results.js';

type Setting = 'workers' | 'slice';

function valuesOf(results: BenchResult[], setting: Setting): number[] {
  return [...new Set(results.map((result) => result[setting]))].sort((a, b) => a - b);
}

/** A line of `heightOf` against the setting `along`, for each value of the other setting. */
function curves({ results, unit }: BenchSummary, along: Setting, heightOf: (result: BenchResult) => number): Layer[] {
  const other = along === 'workers' ? 'slice' : 'workers';
  return valuesOf(results, other).map((value) => ({
    mark: 'curve',
    label: other === 'workers' ? counted(value, 'worker') : `slices of ${counted(value, unit.slice(0, -1))}`,
    points: results
      .filter((result) => result[other] === value)
      .map((result) => ({ x: result[along], y: heightOf(result) })),
  }));
}

function charts(summary: BenchSummary): Chart[] {
  const fastest = quickestResult(summary);
  const { results, length, unit } = summary;
  const counts = valuesOf(results, 'workers');
  const x = { label: 'workers', ticks: counts };
  const ideal: Layer = {
    mark: 'dashes',
    label: 'ideal',
    color: GREY,
    points: counts.map((count) => ({ x: count, y: count / counts[0] })),
  };
  const speedOf = ({ realTimeFactor, seconds }: BenchResult): number => realTimeFactor ?? length / seconds;
  const speed = { label: fastest.realTimeFactor ? '× real time' : `${unit} a second`, fromZero: true };
  const phases = phasesOf(summary).map((phase): Layer => ({
    mark: 'curve',
    label: phase,
    points: results
      .filter(({ slice }) => slice === fastest.slice)
      .map((result) => ({ x: result.workers, y: 100 * phaseShare(result, phase) })),
  }));
  const all: Chart[] = [
    {
      title: 'Speed-up',
      x,
      y: { label: 'speed-up', fromZero: true },
      layers: [...curves(summary, 'workers', ({ speedUp }) => speedUp), ideal],
    },
    { title: 'Speed', x, y: speed, layers: curves(summary, 'workers', speedOf) },
    {
      title: "The workers' time by phase",
      caption: `At slices of ${figure(fastest.slice)} ${unit}.`,
      x,
      y: { label: '% of the time', fromZero: true },
      layers: phases,
    },
    {
      title: 'Memory',
      x,
      y: { label: 'peak MB', fromZero: true },
      layers: curves(summary, 'workers', ({ megabytes }) => megabytes),
    },
  ];
  if (valuesOf(results, 'slice').length === 1) return all;
  return [
    ...all,
    {
      title: 'Speed by slice length',
      x: { label: `slice (${unit})`, log: true },
      y: speed,
      layers: curves(summary, 'slice', speedOf),
    },
  ];
}

export function benchReport(summary: BenchSummary, warnings: string[]): string {
  return renderPage({
    title: `Speed of ${summary.model.type}`,
    verdict: { text: benchVerdict(summary) },
    warnings,
    body: [
      facts(benchFacts(summary)),
      section(
        'Scaling',
        'Waiting is start-up, scheduling, and time in which a worker had no core.',
        grid(...charts(summary).map(plot)),
      ),
      section('All settings', "The phases are shares of the workers' time.", table(benchTable(summary))),
    ],
  });
}
