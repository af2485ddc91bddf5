// Decides, from the headings and the first rows of a table or an array, which trace it holds.
import { alternatives, quote } from '../../text.js';
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import type { Reading } from '../reader.js';
import { folded, type Meaning, meaningOf, type TimeUnit, unitOf } from './names.js';

export interface Column {
  /** From 0. */
  index: number;
  /** What stands above it, the name first. */
  headings: string[];
  type: 'number' | 'date' | 'text';
  /** The numbers of its first rows, or its dates as seconds; what is neither is left out. */
  sample: number[];
}

export interface Roles {
  form: 'series' | 'times' | 'gaps' | 'runs';
  /** The values, times, gaps or durations. */
  main: Column;
  /** The sizes of packets, or the states of runs. */
  second?: Column;
  /** The seconds between the rows of a series, where a column of times tells. */
  interval?: number;
  columnFound?: boolean;
  guessed?: boolean;
}

export const UNIT_DIGITS: Record<TimeUnit, number> = { s: 0, ms: 3, us: 6, ns: 9 };
/** Columns that are worked out from packets or runs. */
const DERIVED = { times: ['size', 'gap'], gaps: ['size', 'gap'], runs: ['busy', 'idle'], series: [] as string[] };
/** Fewer values than this may well rise by chance. */
const FEWEST_TIMES = 16;
const MOST_LISTED = 12;
/** Seconds since 1970 reach this in the year 5138, and milliseconds did in 1973. */
const LATEST_SECONDS = 1e11;

export function nameOf({ headings, index }: Column): string {
  return headings[0] ? quote(headings[0]) : String(index + 1);
}

export function timeUnitOf(column: Column, reading: Reading): TimeUnit {
  return column.type === 'date' ? 's' : (reading.options.timeUnit ?? column.headings.map(unitOf).find(Boolean) ?? 's');
}

/** Whether its times would be thousands of years from now if they were seconds, and nothing says what they are. */
function lacksUnit({ type, headings, sample }: Column, reading: Reading): boolean {
  return type === 'number' && !reading.options.timeUnit && !headings.some(unitOf) && sample[0] >= LATEST_SECONDS;
}

function listed(columns: Column[]): string {
  return alternatives([...columns.slice(0, MOST_LISTED).map(nameOf), ...(columns.length > MOST_LISTED ? ['…'] : [])]);
}

function means(column: Column, meaning: Meaning): boolean {
  return column.headings.some((heading) => meaningOf(heading) === meaning);
}

function stepsOf({ sample }: Column): number[] {
  return sample.slice(1).map((value, row) => value - sample[row]);
}

/** The step of a column that counts up evenly, as an index or a clock does. */
function evenStep(column: Column): number | undefined {
  const steps = stepsOf(column);
  const step = (column.sample[steps.length] - column.sample[0]) / steps.length;
  return steps.length >= 2 && step > 0 && steps.every((each) => Math.abs(each - step) <= step / 100) ? step : undefined;
}

/** Whether it rises as arrival times do, a few of which may be out of order. */
function rises(column: Column): boolean {
  const steps = stepsOf(column);
  return 10 * steps.filter((step) => step < 0).length < Math.max(1, steps.filter((step) => step > 0).length);
}

function isLabel(column: Column): boolean {
  return evenStep(column) !== undefined || ((means(column, 'label') || means(column, 'time')) && rises(column));
}

function holdsSizes({ sample }: Column): boolean {
  return sample.every((size) => Number.isInteger(size) && size >= 1 && size <= MAX_PACKET_SIZE);
}

function find(columns: Column[], wanted: string): Column | undefined {
  return (
    columns.find(({ headings }) => headings[0] === wanted) ??
    columns.find(({ headings }) => headings.some((heading) => folded(heading) === folded(wanted))) ??
    (/^\d+$/.test(wanted) ? columns[Number(wanted) - 1] : undefined)
  );
}

function asRuns(columns: Column[]): Roles | undefined {
  const [second, main] = (['state', 'duration'] as const).map((name) => columns.find((each) => means(each, name)));
  if (main?.type === 'number' && second?.type === 'number') return { form: 'runs', main, second };
  if (columns.length !== 2 || columns.some(({ headings, type }) => headings.length > 0 || type !== 'number')) return;
  const [states, durations] = columns.map(({ sample }) => sample);
  const alternate = states.every((state, row) => state === (states[0] + row) % 2 && (state === 0 || state === 1));
  if (!alternate || !durations.every((slots) => Number.isInteger(slots) && slots > 0)) return undefined;
  return { form: 'runs', main: columns[1], second: columns[0], guessed: true };
}

function asPackets(columns: Column[], numeric: Column[], reading: Reading): Roles | undefined {
  const { bin, origin, packetSize, sizeColumn, timeUnit } = reading.options;
  const expected = bin?.isTime === true || (origin ?? packetSize ?? sizeColumn ?? timeUnit) !== undefined;
  const time = columns.find((column) => column.type !== 'text' && means(column, 'time'));
  const size = numeric.find((column) => means(column, 'size'));
  const bytes = numeric.find((column) => means(column, 'bytes'));
  const gap = numeric.find((column) => means(column, 'gap'));
  if (time && (size ?? sizeColumn)) return { form: 'times', main: time, second: size };
  if (time && bytes && rises(time) && !evenStep(time))
    return { form: 'times', main: time, second: bytes, guessed: true };
  if (gap && !time && (size ?? expected)) return { form: 'gaps', main: gap, second: size ?? bytes };
  if (time && numeric.every((column) => column === time || column === gap || means(column, 'label')) && rises(time)) {
    if (numeric.every((column) => column === time || column === gap || isLabel(column))) {
      return { form: 'times', main: time, guessed: true };
    }
  }

  const [main, second] = columns;
  if (columns.length > 2 || numeric.length !== columns.length || !rises(main)) return undefined;
  const steps = stepsOf(main);
  const even = evenStep(main) !== undefined;
  if (second) {
    // Times that are evenly spaced head a series, unless the sizes are all alike too, as on a saturated link.
    const fractional = !main.sample.every(Number.isInteger);
    const alike = second.sample.every((each) => each === second.sample[0]);
    const fits = even ? fractional && alike : fractional || expected || steps.length >= FEWEST_TIMES;
    const unnamed = [main, second].every(({ headings }) => !headings.some((heading) => heading && meaningOf(heading)));
    return unnamed && fits && holdsSizes(second) ? { form: 'times', main, second, guessed: true } : undefined;
  }
  if (means(main, 'size') || folded(main.headings[0] ?? '') === 'value' || !steps.some((step) => step > 0)) return;
  const sorted = !even && steps.every((step) => step >= 0) && steps.filter((step) => step > 0).length >= FEWEST_TIMES;
  return expected || sorted ? { form: 'times', main, guessed: true } : undefined;
}

function onlyOne(candidates: Column[], reading: Reading): Column {
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0) throw reading.error('no column holds numbers');
  throw reading.error(`several columns hold numbers; choose ${listed(candidates)} with \`column\``);
}

function asSeries(columns: Column[], main: Column, reading: Reading): Roles {
  const clock = columns.find((column) => column !== main && (column.type === 'date' || means(column, 'time')));
  const step = clock && evenStep(clock);
  if (clock && !step && rises(clock)) {
    const steps = stepsOf(clock).sort((a, b) => a - b);
    // Months differ in length by a tenth; a row that is missing doubles a step.
    if (steps[steps.length - 1] > 1.5 * steps[0] && steps[0] > 0 && !means(main, 'size')) {
      reading.warn(
        `the rows are not evenly spaced in column ${nameOf(clock)}, and are read as if they were; \`input\` times reads them as packets`,
      );
    }
  }
  if (!clock || !step || lacksUnit(clock, reading)) return { form: 'series', main };
  // Rounding hides in the last digits of a difference of times.
  const interval = Number((step / 10 ** UNIT_DIGITS[timeUnitOf(clock, reading)]).toPrecision(7));
  return { form: 'series', main, interval };
}

/** Packets, where `input` says that the table holds their times or gaps. */
function asAsked(form: 'times' | 'gaps', columns: Column[], chosen: Column | undefined, reading: Reading): Roles {
  const usable = columns.filter(({ type }) => type === 'number' || (type === 'date' && form === 'times'));
  const numeric = usable.filter(({ type }) => type === 'number');
  const named = usable.find((column) => means(column, form === 'times' ? 'time' : 'gap'));
  const size = numeric.find((column) => means(column, 'size')) ?? numeric.find((column) => means(column, 'bytes'));
  const isPair = usable.length === 2 && usable[1].type === 'number' && !usable[1].headings[0] && holdsSizes(usable[1]);
  const dates = usable.filter(({ type }) => type === 'date');
  const values = numeric.filter((column) => !isLabel(column));
  const indexed = form === 'gaps' && values.length === 1;
  const candidates = dates.length > 0 ? dates : (indexed ? values : numeric).filter((column) => column !== size);
  const main = chosen ?? named ?? (isPair && !indexed ? usable[0] : onlyOne(candidates, reading));
  const second = size ?? (isPair && main === usable[0] ? usable[1] : undefined);
  return { form, main, second: second === main ? undefined : second };
}

function withoutSizeColumn(columns: Column[], reading: Reading): Roles {
  const { column: wanted, input } = reading.options;
  const numeric = columns.filter(({ type }) => type === 'number');
  const chosen = wanted === undefined ? undefined : find(columns, wanted);
  const natural = input === 'series' ? undefined : (asRuns(columns) ?? asPackets(columns, numeric, reading));
  const derived = DERIVED[input ?? natural?.form ?? 'series'].includes(wanted ?? '');
  if (wanted !== undefined && !chosen && !derived) {
    throw reading.error(`there is no column ${quote(wanted)}; \`column\` takes ${listed(columns)}`);
  }
  const columnFound = chosen !== undefined;
  const values = numeric.filter((column) => !isLabel(column));

  if (input === 'times' || input === 'gaps') return { ...asAsked(input, columns, chosen, reading), columnFound };
  if (natural && (!chosen || (chosen === natural.main && natural.form !== 'runs'))) return { ...natural, columnFound };
  const unlabelled = numeric.filter((column) => !means(column, 'label') && !means(column, 'time'));
  if (!chosen && values.length + unlabelled.length === 0 && numeric.length === 1 && columns.length > 1) {
    throw reading.error(
      `only column ${nameOf(numeric[0])} holds numbers, and it looks like an index; \`column\` takes it all the same`,
    );
  }
  const main = chosen ?? onlyOne([values, unlabelled].find((list) => list.length > 0) ?? numeric, reading);
  return { ...asSeries(columns, main, reading), columnFound };
}

export function chooseRoles(columns: Column[], reading: Reading): Roles {
  const roles = withoutSizeColumn(columns, reading);
  const { sizeColumn } = reading.options;
  if (roles.form === 'times' && roles.guessed && roles.second && roles.main.headings[0] && !means(roles.main, 'time')) {
    reading.warn(`read ${nameOf(roles.main)} as the times of packets, and ${nameOf(roles.second)} as their sizes`);
  }
  if (roles.form === 'times' && lacksUnit(roles.main, reading)) {
    const otherwise = roles.guessed ? ', or `input` series to read a column as plain values' : '';
    const problem = `the time ${roles.main.sample[0]} in column ${nameOf(roles.main)} is too large for seconds`;
    throw reading.error(`${problem}; give \`timeUnit\` ms, us or ns${otherwise}`);
  }
  if (sizeColumn === undefined) return roles;
  const second = find(columns, sizeColumn);
  if (!second) throw reading.error(`there is no column ${quote(sizeColumn)}; \`sizeColumn\` takes ${listed(columns)}`);
  if (roles.form === 'times' || roles.form === 'gaps') return { ...roles, second };
  throw reading.error('`sizeColumn` goes with packets: add `input` times or gaps');
}
