// The joint distribution of a packet's size and marks, as the means of a few hundred groups of similar rows.
import { type Note, note } from '../../base/notes.js';
import { figure, isRequestPath, quote } from '../../base/text.js';
import { MAX_CLASSES } from '../../models/twin/split-tables.js';
import type { MarksTable } from '../../models/twin/tables.js';
import type { SizeMix } from '../../trace/size-mix.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { normalScores } from './correlation.js';
import { digits, SHARED_DIGITS, sharedSize } from './digits.js';

/** The numbers that the file has room for, over all groups and columns. */
const MAX_NUMBERS = 3600;
/** No group stands for fewer rows, so that none is a row of the trace, unless its verbatim text is that rare. */
const MIN_ROWS = 4;
/** A column of pseudonyms keeps this many of its values, and one of numbers with no more is taken for categories too. */
const MAX_CATEGORIES = 16;
/** The most values of a verbatim column, and their length. */
const MAX_LABELS = 10_000;
const MAX_LABEL_LENGTH = 2048;
/** Most of a site's paths are rare, so even those are kept until they cover this share of the requests. */
const PATH_COVERAGE = 0.95;
const OTHER = 'other';
/** The digits of a number that stands for too few rows to hide any of them. */
const LONE_DIGITS = 2;

interface Column {
  /** Text is held as indices of `labels`. A missing number is NaN. */
  values: Float64Array;
  labels?: string[];
  /** Of numbers: the rows that have each value. */
  counts?: Map<number, number>;
  /** The rows whose text was too rare to keep a label of its own. */
  others?: number;
  isCategory: boolean;
  /** It is real text, and no group mixes its labels, so each keeps its share of the rows. */
  isExact?: boolean;
  /** Where each row lies for the purpose of grouping. */
  places: Float64Array;
}

interface Group {
  rows: number[];
  /** The column in which its rows differ most, the sum of their squared deviations there, and their mean. */
  widest: { column: number; squares: number; mean: number };
}

function tally<Value>(values: Iterable<Value>): [Value, number][] {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

/** `name-1` stands for the commonest value, `name-2` for the next, and so on. An empty cell stays empty. */
function pseudonyms(name: string, text: string[]): string[] {
  const ranks = new Map(tally(text.filter(Boolean)).map(([label], rank) => [label, rank + 1]));
  return text.map((label) => label && `${name}-${ranks.get(label)}`);
}

/** The values that keep a label of their own, the commonest first. */
function chooseLabels(text: string[], isVerbatim: boolean): string[] {
  const isPaths = isVerbatim && text.filter(isRequestPath).length > text.length / 2;
  const labels: string[] = [];
  let uncovered = isPaths ? PATH_COVERAGE * text.length : 0;
  for (const [label, count] of tally(text)) {
    if (labels.length === (isVerbatim ? MAX_LABELS : MAX_CATEGORIES) || (count < MIN_ROWS && uncovered <= 0)) break;
    if (label.length > MAX_LABEL_LENGTH) continue;
    labels.push(label);
    uncovered -= count;
  }
  return labels;
}

function textColumn(text: string[], isVerbatim: boolean): Column {
  const indices = new Map(chooseLabels(text, isVerbatim).map((label, index) => [label, index]));
  const others = text.filter((label) => !indices.has(label)).length;
  if (others > 0 && !indices.has(OTHER)) indices.set(OTHER, indices.size);
  const values = Float64Array.from(text, (label) => indices.get(label) ?? (indices.get(OTHER) as number));
  return { values, labels: [...indices.keys()], others, isCategory: true, isExact: isVerbatim, places: values };
}

/** Normal scores keep small values apart, and standard deviations keep a long tail; a place is the sum of both. */
function numberColumn(values: Float64Array): Column {
  const known = values.map((value) => value || 0);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  const sd = Math.sqrt(known.reduce((sum, value) => sum + (value - mean) ** 2, 0) / known.length) || 1;
  const places = normalScores(known).map((score, row) => score + (known[row] - mean) / sd);
  const counts = new Map(tally(values));
  return { values, counts, isCategory: counts.size <= MAX_CATEGORIES, places };
}

function describeGroup(rows: number[], columns: Column[]): Group {
  const spreads = columns.map(({ places }, column) => {
    const mean = rows.reduce((sum, row) => sum + places[row], 0) / rows.length;
    return { column, mean, squares: rows.reduce((sum, row) => sum + (places[row] - mean) ** 2, 0) };
  });
  return { rows, widest: spreads.reduce((widest, each) => (each.squares > widest.squares ? each : widest)) };
}

/** Rows of one class and the same real text, and of the same categories and missing values unless those are rare. */
function firstGroups(columns: Column[], classOf: Uint8Array, most: number): number[][] {
  const keys = Array.from(classOf, (own, row) =>
    [
      own,
      ...columns.map(({ values, isCategory }) => (isCategory || Number.isNaN(values[row]) ? values[row] : '')),
    ].join(),
  );
  const common = new Set(tally(keys).flatMap(([key, count], rank) => (count >= MIN_ROWS && rank < most ? [key] : [])));
  const exact = columns.filter(({ isExact }) => isExact);
  const groups = new Map<string, number[]>();
  keys.forEach((own, row) => {
    const key = common.has(own) ? own : [classOf[row], ...exact.map(({ values }) => values[row])].join();
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(row);
  });
  return [...groups.values()];
}

/** Cuts the group that differs most at its mean, again and again. */
function refine(groups: Group[], columns: Column[], most: number): void {
  while (groups.length < most) {
    const worst = groups.reduce(
      (best, { widest }, index) => (widest.squares > groups[best].widest.squares ? index : best),
      0,
    );
    const { rows, widest } = groups[worst];
    if (widest.squares < 1e-9) return;
    if (rows.length < 2 * MIN_ROWS) {
      widest.squares = 0;
      continue;
    }
    const { places } = columns[widest.column];
    rows.sort((a, b) => places[a] - places[b]);
    const cut = Math.max(
      MIN_ROWS,
      Math.min(
        rows.length - MIN_ROWS,
        rows.findIndex((row) => places[row] > widest.mean),
      ),
    );
    groups.splice(worst, 1, describeGroup(rows.slice(0, cut), columns), describeGroup(rows.slice(cut), columns));
  }
}

/** What stands for a group in one column: the category of one row, or its mean. Also the values that it stands for. */
function typical({ values, isCategory }: Column, rows: number[]): { value: number; known: number[] } {
  const own = rows.map((row) => values[row]);
  if (isCategory) {
    // The commonest would crowd out the rare ones over many small groups. The golden ratio picks a row without bias.
    const lot = (row: number): number => (row * 0.6180339887) % 1;
    const value = values[rows.reduce((best, row) => (lot(row) < lot(best) ? row : best))];
    return { value, known: own.filter((each) => each === value) };
  }
  const known = own.filter(Number.isFinite);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  return { value: known.every(Number.isInteger) ? Math.round(mean) : mean, known };
}

/** A group's mark in the file: the real value that is nearest to the typical one, or else that one rounded. */
function storedMark(column: Column, rows: number[], isVerbatim: boolean): number | null {
  const { value, known } = typical(column, rows);
  if (!Number.isFinite(value)) return null;
  if (column.labels) return value;
  if (isVerbatim) return known.reduce((best, each) => (Math.abs(each - value) < Math.abs(best - value) ? each : best));
  const isLone = known.length < MIN_ROWS && (column.counts?.get(value) ?? 0) < MIN_ROWS;
  return digits(value, isLone ? LONE_DIGITS : SHARED_DIGITS);
}

/** The marks that `verbatim` names keep their real values. */
export function fitMarks(
  { size, marks: named = {} }: PacketsSlice,
  classOf: Uint8Array,
  verbatim: string[] = [],
): { sizes: SizeMix; marks: MarksTable; notes: Note[] } {
  const marks = Object.entries(named);
  const columns = [
    numberColumn(new Float64Array(size)),
    ...marks.map(([name, column]) => {
      if (!Array.isArray(column)) return numberColumn(column);
      const isVerbatim = verbatim.includes(name);
      return textColumn(isVerbatim ? column : pseudonyms(name, column), isVerbatim);
    }),
  ];
  const most = Math.floor(MAX_NUMBERS / (columns.length + 2));
  const groups = firstGroups(columns, classOf, most / 2).map((rows) => describeGroup(rows, columns));
  // Real text may take more groups than there is room for, and the numbers still need theirs.
  refine(groups, columns, groups.length > most / 2 + MAX_CLASSES ? groups.length + most / 2 : most);
  const table = groups
    .map(({ rows }) => ({ rows, size: sharedSize(typical(columns[0], rows).value) }))
    .sort((a, b) => a.size - b.size);
  const notes = marks.flatMap(([name], index) => {
    const { others = 0 } = columns[index + 1];
    const rare = `the rare values of ${quote(name)}, in ${figure((100 * others) / size.length, 2)}% of the rows,`;
    const says = `${rare} are left out of the model file, and the twin writes ${quote(OTHER)} for them`;
    return others > 0 ? note('rare-marks', says) : [];
  });
  return {
    sizes: table.map(({ rows, size }) => [size, rows.length]),
    marks: {
      ...(verbatim.length === 0 && { masked: true }),
      weights: table.map(({ rows }) => rows.length),
      columns: marks.map(([name], index) => {
        const column = columns[index + 1];
        const values = table.map(({ rows }) => storedMark(column, rows, verbatim.includes(name)));
        return { name, ...(column.labels && { labels: column.labels }), values };
      }),
    },
    notes,
  };
}
