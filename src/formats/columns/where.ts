// `where`: which rows are kept, and the advice to give it where a column of labels stacks several series.
import { alternatives, quote } from '../../base/text.js';
import type { Reading, SeriesClock } from '../reader.js';
import { wordsOf } from './headings.js';
import type { Roles } from './shapes.js';
import { regularStep, spacingOf } from './steps.js';
import { type Column, means, namedColumn, nameOf, type RowBatch } from './table.js';

/** The fewest rows of a series that is stacked with others. */
const MIN_ROWS = 16;
const MAX_WATCHED = 3;

/** A row is kept if it meets every condition. */
export interface Condition {
  column: Column;
  /** Takes a number if the column holds numbers, and otherwise text. */
  accepts(cell: number | string): boolean;
}

/** Values that are given for the same column are alternatives. */
export function conditionsOf(columns: Column[], reading: Reading): Condition[] {
  const values = new Map<Column, { wanted: string[]; unwanted: string[] }>();
  for (const { column: name, value, isNegated } of reading.options.where ?? []) {
    const column = namedColumn(columns, name, 'where', reading);
    const lists = values.get(column) ?? { wanted: [], unwanted: [] };
    values.set(column, lists);
    lists[isNegated ? 'unwanted' : 'wanted'].push(value);
  }
  return [...values].map(([column, lists]) => {
    const [wanted, unwanted] = [lists.wanted, lists.unwanted].map(
      (list) => new Set(list.map((value) => (isComparedAsNumber(column) ? Number(value || NaN) : value))),
    );
    return { column, accepts: (cell) => (wanted.size === 0 || wanted.has(cell)) && !unwanted.has(cell) };
  });
}

/** An identifier with more digits than a double holds is compared as text. */
export function isComparedAsNumber({ type, unit, sample, cells }: Column): boolean {
  return type === 'number' && !unit && (cells.length === 0 || sample.every((value) => Math.abs(value) < 2 ** 53));
}

function keysOf(column: Column): (number | string)[] {
  return isComparedAsNumber(column) ? column.values : column.cells;
}

/** Leaves in each column's sample only the rows that are kept, unless too few of those come early in the file. */
export function narrowSamples(columns: Column[], conditions: Condition[]): void {
  if (conditions.length === 0) return;
  const keys = conditions.map(({ column }) => keysOf(column));
  const kept = keys[0].map((_, row) => conditions.every(({ accepts }, at) => accepts(keys[at][row])));
  if (kept.filter(Boolean).length < 3) return;
  for (const column of columns) {
    column.cells = column.cells.filter((_, row) => kept[row]);
    column.values = column.values.filter((_, row) => kept[row]);
    column.sample = column.values.filter(Number.isFinite);
  }
}

/** Such as `"a" or "b"`. */
export function firstLabels(column: Column): string {
  const labels = [...new Set(keysOf(column))];
  return alternatives([...labels.slice(0, 4).map(quote), ...(labels.length > 4 ? ['…'] : [])]);
}

/** The option that keeps the rows with the first row's label, as a shell takes it. */
function whereFirst(column: Column): string {
  const condition = `${column.headings[0] || column.index + 1}=${keysOf(column)[0]}`;
  return `\`where\` ${/^[\w=.:/@+-]+$/.test(condition) ? condition : `'${condition.replaceAll("'", "'\\''")}'`}`;
}

/** The columns that have few different cells, text first. */
function labelColumns(columns: Column[], { main, clock }: Roles): Column[] {
  const labels = columns.filter((column) => {
    const keys = keysOf(column);
    const isOther = column !== main && column !== clock && !clock?.parts?.includes(column.index);
    return isOther && !column.unit && keys[0] !== '' && keys.length >= 4 && new Set(keys).size <= keys.length / 2;
  });
  return ['text', 'number'].flatMap((type) => labels.filter((column) => column.type === type));
}

/** What to say if the times of a series turn out to repeat, where a column of labels may be the cause. */
export function stackAdvice(columns: Column[], roles: Roles, conditions: Condition[]): SeriesClock['stack'] {
  const labels = labelColumns(columns, roles).filter((label) => !conditions.some(({ column }) => column === label));
  const times = roles.clock?.values ?? [];
  const varying = labels.filter((column) => new Set(keysOf(column)).size > 1);
  const hasRepeats = new Set(times).size < times.length;
  const separates = (chosen: Column[]): boolean => {
    const keys = chosen.map(keysOf);
    const kept = times.filter((_, row) => keys.every((each) => each[row] === each[0]));
    return new Set(kept).size === kept.length && (hasRepeats || regularStep(kept) !== undefined);
  };
  // Series that are polled one after another have times of their own, which are uneven together.
  if (hasRepeats || (varying.length > 0 && spacingOf(times) === 'irregular')) {
    const texts = varying.filter(({ type }) => type === 'text');
    const chosen = [...varying.map((column) => [column]), texts].find((each) => each.length > 0 && separates(each));
    if (!chosen) return undefined;
    if (/^(hours?|hr|minutes?|min)$/i.test(chosen[0].headings[0] ?? '')) {
      const advice = `column ${nameOf(chosen[0])} holds the rest of the time, so they may well be: \`interval\` gives their spacing`;
      return { advice, isCertain: false };
    }
    const cause = `column ${nameOf(chosen[0])} stacks several series (${firstLabels(chosen[0])})`;
    return { advice: `${cause}; ${chosen.map(whereFirst).join(' ')} keeps one`, isCertain: true };
  }
  const constant = labels.filter((column) => !varying.includes(column));
  const suspects = constant.filter(({ type }) => type === constant[0].type).slice(0, 3);
  if (suspects.length === 0) return undefined;
  const cause = `column ${alternatives(suspects.map(nameOf))} may stack several series`;
  return { advice: `${cause}; ${suspects.map(whereFirst).join(' ')} keeps the first`, isCertain: false };
}

function reportStack(column: Column, reading: Reading): void {
  const says = `column ${nameOf(column)} seems to stack several series (${firstLabels(column)})`;
  const remedy = `${whereFirst(column)} keeps the first, and \`keep\` rows reads them as one`;
  reading.report({ code: 'several-series', says, remedy });
}

/** Stops where each event has a row under several labels, which then share their times, an identifier or their sizes. */
export function checkSharedTimes(columns: Column[], roles: Roles, reading: Reading): void {
  const ids = columns.filter(({ headings: [heading = ''] }) => /\b(u?id|seq)\b/.test(wordsOf(heading)));
  for (const column of labelColumns(columns, roles).filter(({ type }) => type === 'text')) {
    const shared = [roles.main, ...ids, ...(roles.second ? [roles.second] : [])].find((key) => {
      const lists = new Map<string, unknown[]>(column.cells.map((label) => [label, []]));
      column.cells.forEach((label, row) => lists.get(label)?.push(key.cells[row] ?? key.values[row]));
      const [one, other = []] = [...lists.values()].sort((a, b) => b.length - a.length);
      const isVaried = new Set(other).size >= (key === roles.main ? 3 : key === roles.second ? MIN_ROWS : other.length);
      return (
        other.length >= Math.max(MIN_ROWS, 0.9 * one.length) &&
        isVaried &&
        other.every((cell, row) => cell === one[row])
      );
    });
    if (!shared) continue;
    const says = `from the first row on, each event in column ${nameOf(shared)} has several rows, by column ${nameOf(column)} (${firstLabels(column)})`;
    const remedy = `${whereFirst(column)} counts each once, and \`keep\` rows each row`;
    reading.report({ code: 'several-series', says, remedy });
  }
}

/**
 * With no clock to tell, labels stack series if they come in long runs or in a strict rotation. Returns the named columns
 * that have one label in all the first rows, since a second series may begin further on.
 */
export function labelsToWatch(columns: Column[], roles: Roles, reading: Reading): Column[] {
  const texts = labelColumns(columns, roles).filter(
    ({ type, cells }) => type === 'text' && cells.length >= MIN_ROWS * new Set(cells).size,
  );
  for (const column of texts.filter((each) => !means(each, 'label'))) {
    const { cells } = column;
    const labels = new Set(cells).size;
    const inRuns = cells.filter((cell, row) => cell !== cells[row - 1]).length === labels;
    if (labels > 1 && (inRuns || cells.every((cell, row) => cell === cells[row % labels])))
      reportStack(column, reading);
  }
  return texts.filter(({ headings, cells }) => headings[0] && new Set(cells).size === 1).slice(0, MAX_WATCHED);
}

/** Stops at the first of `labels` that changes and stays changed. They are the last fields of each row. */
export async function* watchLabels(
  batches: AsyncIterable<RowBatch>,
  labels: Column[],
  reading: Reading,
): AsyncGenerator<RowBatch> {
  const runs = labels.map(() => 0);
  for await (const batch of batches) {
    const values = batch.values.slice(0, -labels.length);
    labels.forEach((column, at) => {
      const [first] = column.cells;
      for (const cell of batch.values[values.length + at] as string[]) {
        runs[at] = cell.trim() === first ? 0 : runs[at] + 1;
        if (runs[at] === MIN_ROWS) reportStack({ ...column, cells: [first, cell] }, reading);
      }
    });
    yield { ...batch, values };
  }
}
