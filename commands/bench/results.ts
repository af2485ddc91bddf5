import { counted, figure } from '../../src/base/text.js';

/** The medians of the runs with one worker count and one slice length. */
export interface BenchResult {
  workers: number;
  /** In the benchmark's `unit`. */
  slice: number;
  /** From the call to the last byte, with the start of the workers. */
  seconds: number;
  /** The scatter of `seconds`: half of Student's 95% interval over the runs. Null for one run. */
  margin: number | null;
  /** Over the fewest workers that were tried, at the same slice length. */
  speedUp: number;
  /** The speed-up for each worker. It is 1 if P times the workers are P times as fast. */
  efficiency: number;
  /** Seconds, summed over the workers. */
  phases: Record<'generate' | 'merge' | 'fixup' | 'encode' | 'waiting', number>;
  /** The peak memory of the process. */
  megabytes: number;
  /** Seconds of traffic in a second of wall time, if the model has a time scale. */
  realTimeFactor?: number;
}

export interface BenchSummary {
  model: Record<string, unknown>;
  seed: string;
  length: number;
  unit: string;
  rows: number;
  format: string;
  repeats: number;
  machine: { cpu: string; cores: number; node: string };
  /** For each slice length in turn, each worker count. */
  results: BenchResult[];
  /** The SHA-256 of the trace, which was the same for all of them. */
  digest: string;
  warnings: string[];
}

export function phaseShare({ phases }: BenchResult, phase: keyof BenchResult['phases']): number {
  return phases[phase] / Object.values(phases).reduce((sum, seconds) => sum + seconds);
}

export function phasesOf({ results }: BenchSummary): (keyof BenchResult['phases'])[] {
  return Object.keys(results[0].phases) as (keyof BenchResult['phases'])[];
}

export function quickestResult({ results }: BenchSummary): BenchResult {
  return results.reduce((best, result) => (result.seconds < best.seconds ? result : best));
}

/** Names the fastest setting only if its interval overlaps no other's. */
export function benchVerdict(summary: BenchSummary): string {
  const { results, unit } = summary;
  const best = quickestResult(summary);
  const { seconds, margin, speedUp } = best;
  const slicesDiffer = results.some(({ slice }) => slice !== best.slice);
  const name = ({ workers, slice }: BenchResult): string =>
    counted(workers, 'worker') + (slicesDiffer ? ` with slices of ${figure(slice)} ${unit}` : '');
  if (results.length === 1) return `One setting was timed, ${name(best)}: ${figure(seconds, 3)} s.`;
  if (margin === null) return 'No winner: one run of each setting does not show how much the times scatter.';
  const tied = results.filter((other) => other.seconds - Number(other.margin) <= seconds + margin);
  if (tied.length > 1)
    return `No winner: the scatter of the runs hides any difference between ${tied.map(name).join(' and ')}.`;
  return `The fastest setting is ${name(best)}: ${figure(seconds, 3)} s, a speed-up of ${speedUp.toFixed(2)}.`;
}

export function benchFacts(summary: BenchSummary): Record<string, string> {
  const { model, seed, length, unit, format, repeats, machine, digest } = summary;
  return {
    Trace: `${model.type}, ${figure(length)} ${unit}, seed ${seed}, as ${format} to the null device`,
    Machine: `${machine.cpu}, ${counted(machine.cores, 'core')}, Node ${machine.node}`,
    Figures: `medians of ${counted(repeats, 'run')}${repeats > 1 ? ', ± half of the 95% interval' : ''}`,
    Check: `every setting made the same trace, ${digest.slice(0, 12)}`,
  };
}

/** The first row holds the headings. */
export function benchTable(summary: BenchSummary): string[][] {
  const phases = phasesOf(summary);
  const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;
  const rows = summary.results.map((result) => [
    figure(result.slice),
    String(result.workers),
    result.seconds.toFixed(3) + (result.margin === null ? '' : ` ± ${result.margin.toFixed(3)}`),
    result.speedUp.toFixed(2),
    percent(result.efficiency),
    ...phases.map((phase) => percent(phaseShare(result, phase))),
    result.megabytes.toFixed(0),
  ]);
  const phaseHeadings = phases.map((phase) => phase[0].toUpperCase() + phase.slice(1));
  return [
    [`Slice (${summary.unit})`, 'Workers', 'Seconds', 'Speed-up', 'Efficiency', ...phaseHeadings, 'Peak MB'],
    ...rows,
  ];
}
