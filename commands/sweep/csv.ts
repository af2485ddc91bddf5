// A results file has a row for each run: the varied options, the replication, the seed, the values, a note, a stamp.
import { type SweepRow, settingText } from './results.js';

export const HEADINGS = { replication: 'replication', seed: 'seed', note: 'note', stamp: 'sweep' };

/** Where a formula would begin: at the start, or after a semicolon, at which some spreadsheets split even quoted text. */
const FORMULA_START = /(?<=^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Returns one line with no formula for a spreadsheet and no control character for a terminal. It is idempotent. */
export function inertText(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(FORMULA_START, "'");
}

function cell(value: string | number | null): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = inertText(value);
  return /[",;#%]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function headingsOf(varied: readonly string[], columns: readonly string[]): string[] {
  return [...varied, HEADINGS.replication, HEADINGS.seed, ...columns, HEADINGS.note, HEADINGS.stamp];
}

export function csvLine(cells: readonly (string | number | null)[]): string {
  return `${cells.map(cell).join(',')}\n`;
}

export function rowLine({ options, replication, seed, values, note }: SweepRow, stamp: string): string {
  const settings = Object.values(options).map((value) => (typeof value === 'number' ? value : settingText(value)));
  return csvLine([...settings, replication, seed, ...Object.values(values), note, stamp]);
}
