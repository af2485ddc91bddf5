import { moments } from '../../src/analysis/descriptive.js';
import { marginOfMean } from '../../src/base/numeric/student.js';
import { figure } from '../../src/base/text.js';
import { inertText } from './csv.js';
import { type Mean, settingText, type SweepResult, type SweepRow } from './results.js';

function meanOf(values: number[]): Mean {
  const n = values.length;
  if (n < 2) return { n, mean: values[0] ?? null, sd: null, ci: null };
  const { mean, sd } = moments(values);
  const margin = marginOfMean({ n, sd });
  return { n, mean, sd, ci: [mean - margin, mean + margin] };
}

/** `rows` are in order, `replications` to each combination of options. */
export function meansOf(rows: readonly SweepRow[], replications: number): SweepResult['means'] {
  return Array.from({ length: rows.length / replications }, (_, point) => {
    const runs = rows.slice(point * replications, (point + 1) * replications);
    const { options, values } = runs[0];
    const means = Object.keys(values).map((name) => [name, meanOf(runs.flatMap((run) => run.values[name] ?? []))]);
    return { options, values: Object.fromEntries(means), noted: runs.filter(({ note }) => note).length };
  });
}

/** `figure` writes every digit of a large number, such as a link's rate. */
function rounded(value: number, digits: number): string {
  return figure(Math.abs(value) >= 1e6 ? Number(value.toPrecision(digits)) : value, digits);
}

/** "0.8012 ± 0.0041", and the number of runs if some have no value. */
function describeMean({ n, mean, ci }: Mean, replications: number): string {
  if (mean === null) return 'none';
  return `${rounded(mean, 4)}${ci ? ` ± ${rounded(ci[1] - mean, 2)}` : ''}${n < replications ? ` (n = ${n})` : ''}`;
}

/** The means as text. The first row holds the headings: the varied options, the measured columns, and any notes. */
export function meansTable(means: SweepResult['means'], replications: number): string[][] {
  const hasNotes = means.some(({ noted }) => noted > 0);
  const rows = means.map(({ options, values, noted }) => [
    ...Object.values(options).map((value) => (typeof value === 'string' ? inertText(value) : settingText(value))),
    ...Object.values(values).map((mean) => describeMean(mean, replications)),
    ...(hasNotes ? [`${noted} of ${replications}`] : []),
  ]);
  return [
    [...Object.keys(means[0].options), ...Object.keys(means[0].values), ...(hasNotes ? ['runs with a note'] : [])],
    ...rows,
  ];
}
