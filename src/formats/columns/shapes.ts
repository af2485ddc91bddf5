// The shapes of table that are not a series. Each rule returns the roles of the columns, and why, if the table fits it.
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import { countsTokens } from '../../trace/words.js';
import type { ReadSettings } from '../read-options.js';
import type { Reading } from '../reader.js';
import { boundOf, findClock, holdsDates } from './clock.js';
import {
  ARRIVAL_TIME,
  countsArrivals,
  meaningOf,
  speaksOfCounts,
  speaksOfMeasures,
  speaksOfTime,
  unitOf,
  wordsOf,
  parseSeriesHeading,
} from './headings.js';
import {
  evenStep,
  falls,
  isRoughlyEven,
  MIN_TIMES,
  regularStep,
  rises,
  risesOverall,
  spacingOf,
  stepsOf,
} from './steps.js';
import { type Column, findColumn, means } from './table.js';
import { unitOfHeading } from './units.js';

export interface Roles {
  form: 'series' | 'times' | 'gaps' | 'flows' | 'runs';
  /** The values, times, gaps, starts of flows or durations of runs. */
  main: Column;
  /** The sizes of packets, the bytes of flows, or the states of runs. */
  second?: Column;
  /** The times beside a series. */
  clock?: Column;
  /** The packets of flows, their durations or their ends, and the packets and bytes of their other direction. */
  flow?: { packets?: Column; duration?: Column; end?: Column; reverse?: [packets: Column, bytes: Column] };
  /** Each row is a whole flow, which arrives at once and may be larger than any packet. */
  areTransfers?: boolean;
  /** The evidence, as a clause. */
  why: string;
  /** The form was told from the look of the numbers, and `input` overrules it. */
  guessed?: boolean;
}

type Rule = (columns: Column[], options: ReadSettings) => Roles | undefined;

/** Columns whose cells carry units come into play only if they are named, or if there are no others. */
export function plainNumbers(columns: Column[]): Column[] {
  return columns.filter(({ type, unit, parts }) => type === 'number' && (!unit || parts));
}

/** Whether it numbers the rows or times them. */
export function isIndex(column: Column): boolean {
  const { sample } = column;
  const isNamed = means(column, 'label') || means(column, 'time');
  return regularStep(sample) !== undefined || (isNamed && (rises(sample) || falls(sample)));
}

export function holdsSizes({ sample }: Column): boolean {
  return sample.every((size) => Number.isInteger(size) && size >= 1 && size <= MAX_PACKET_SIZE);
}

export function sizeColumnOf(columns: Column[]): Column | undefined {
  const numeric = columns.filter(({ type }) => type === 'number');
  return numeric.find((column) => means(column, 'size')) ?? numeric.find((column) => means(column, 'bytes'));
}

function holdsAmounts({ headings, unit }: Column): boolean {
  const isVolume = unit !== undefined && unit.of !== 'seconds';
  return isVolume || headings.some((heading) => speaksOfCounts(heading) || unitOfHeading(heading));
}

/** Whether it nearly always rises, which the sizes of packets do not. */
export function isTotal({ sample }: Column): boolean {
  return sample.length >= MIN_TIMES && stepsOf(sample).filter((step) => step > 0).length >= 0.8 * sample.length;
}

/** Whether uneven times are regular for each label, as when several hosts are polled one after another. */
function isPolledInTurn(time: Column, columns: Column[]): boolean {
  return columns.some(({ type, cells }) => {
    const own = type === 'text' ? time.values.filter((_, row) => cells[row] === cells[0]) : [];
    return own.length >= MIN_TIMES / 2 && own.length < cells.length && regularStep(own) !== undefined;
  });
}

/** Whether the options make sense only for packets. */
function expectsPackets({ bin, origin, packetSize, sizeColumn, timeUnit, marks }: ReadSettings): boolean {
  return bin?.isTime === true || (origin ?? packetSize ?? sizeColumn ?? timeUnit ?? marks) !== undefined;
}

/** Whether these times may be those of a series. */
export function mayBeClock(times: number[]): boolean {
  const spacing = spacingOf(times);
  return spacing === 'sparse' ? times.length >= MIN_TIMES : spacing !== 'irregular';
}

/** The roles in a table of arrivals that selfsim wrote: the time, the size if there is one, and then the marks. */
export function writtenRoles(
  columns: Column[],
  { marks, headings }: NonNullable<Reading['written']>,
): Roles | undefined {
  const [main, ...others] = columns;
  const log = { form: 'times', main, why: 'selfsim wrote it' } as const;
  if (marks) {
    const isSize = ({ headings: [heading] }: Column): boolean =>
      heading === headings?.size || !marks.some(({ name }) => name === heading);
    return { ...log, second: others.find(isSize) };
  }
  const flows = transfers(columns, {});
  if (flows) return flows;
  const second = sizeColumnOf(others);
  if (main.headings[0] === ARRIVAL_TIME || (second && means(second, 'size'))) return { ...log, second };
  // Other tools write as many decimals beside a series, above all in a unit below the second.
  if (mayBeClock(main.sample) || (others.length === 1 && (unitOf(main.headings[0]) ?? 's') !== 's')) return undefined;
  return { ...log, second, guessed: true, why: 'its times are written as selfsim writes those of a log' };
}

const seriesWithInterval: Rule = (columns) => {
  const main = columns.find(({ headings }) => parseSeriesHeading(headings[0]).interval);
  const isAlone = plainNumbers(columns).every((column) => column === main || means(column, 'label'));
  return main && isAlone && !findClock(columns) ? { form: 'series', main, why: 'its heading' } : undefined;
};

const runs: Rule = (columns) => {
  const [second, main] = (['state', 'duration'] as const).map((name) => columns.find((each) => means(each, name)));
  if (main?.type === 'number' && second?.type === 'number') return { form: 'runs', main, second, why: 'the headings' };
  if (columns.length !== 2 || columns.some(({ headings, type }) => headings.length > 0 || type !== 'number')) return;
  const [states, durations] = columns.map(({ sample }) => sample);
  const alternate = states.every((state, row) => state === (states[0] + row) % 2 && (state === 0 || state === 1));
  if (!alternate || !durations.every((slots) => Number.isInteger(slots) && slots > 0)) return undefined;
  return { form: 'runs', main: columns[1], second: columns[0], guessed: true, why: 'column 1 alternates 0 and 1' };
};

/** The columns of a flow's packets and of its bytes. A flow with two directions has two of each, in the same order. */
export function flowTotals(columns: Column[]): [packets: Column[], bytes: Column[]] {
  const named = (pattern: RegExp): Column[] =>
    plainNumbers(columns).filter(({ headings: [heading = ''] }) => {
      return (
        pattern.test(wordsOf(heading)) &&
        !/missed|lost|drop|retrans/i.test(heading) &&
        !unitOfHeading(heading)?.per &&
        !speaksOfMeasures(heading)
      );
    });
  const bytes = named(/bytes|octets|\b[ion]?byte?s?\b|\boctet (delta|total)/);
  // Zeek counts payloads too, beside the bytes on the wire.
  const onWire = named(/\bip bytes/);
  return [named(/packets|pkts|\b[ion]?pkt\b|\bpacket (delta |total )?count/), onWire.length > 0 ? onWire : bytes];
}

/** Whether a column is the total of the others among `all`: it alone is headed so. */
export function isSumOf(all: Column[]): (column: Column) => boolean {
  const totals = all.filter(({ headings }) => /tot|bidirectional/i.test(headings[0]));
  return (column) => totals.length === 1 && totals[0] === column;
}

/** A column that may count the packets of a flow, though its heading does not say so. */
export function plainCount(columns: Column[]): Column | undefined {
  return plainNumbers(columns).find(({ headings }) => /^(count|frames)$/i.test(headings[0]));
}

const flows: Rule = (columns, { sizeColumn, marks }) => {
  const start = boundOf(columns, 'start');
  const main = start ?? findClock(columns);
  const [allPackets, allBytes] = flowTotals(columns);
  const second =
    sizeColumn === undefined ? (allBytes.find(isSumOf(allBytes)) ?? allBytes[0]) : findColumn(columns, sizeColumn);
  const packets = allPackets[Math.max(0, allBytes.indexOf(second as Column))] ?? (sizeColumn && plainCount(columns));
  if (!main || !packets || !second || marks) return undefined;
  const length = columns.find((column) => column.type === 'number' && means(column, 'duration'));
  const ends = columns.filter((column) => column !== main && (start || means(column, 'end')));
  const last = boundOf(ends, 'end');
  // Whole durations may be in any unit, which an end leaves no doubt about.
  const isVague = length?.sample.every(Number.isInteger) && !length.unit && !length.headings.some(unitOf);
  const [duration, end] = length && !(isVague && last) ? [length] : [undefined, last];
  const isPolled = spacingOf(main.sample) !== 'irregular' || isRoughlyEven(main.sample) || isTotal(second);
  // Without a length, only uneven times tell flows from the readings of two counters.
  const holdsBytes = allBytes.includes(second) || means(second, 'size');
  if (!(duration ?? end) && (!holdsBytes || isPolled || main.sample.length < MIN_TIMES)) return undefined;
  const why = `each row has a start, packets and bytes${(duration ?? end) ? ', and a length' : ''}`;
  const isOneWay =
    sizeColumn !== undefined || allPackets.length !== 2 || allBytes.length !== 2 || allBytes.some(isSumOf(allBytes));
  const reverse: [Column, Column] | undefined = isOneWay ? undefined : [allPackets[1], allBytes[1]];
  return { form: 'flows', main, second, flow: { packets, duration, end, reverse }, why, guessed: true };
};

/** As selfsim writes a list of flows. */
const transfers: Rule = (columns) => {
  const names = columns.map(({ headings }) => headings[0]).join();
  if (!/^time,source,destination,size(,duration,packets,protocol,sport,dport)?$/.test(names)) return undefined;
  const isHost = (number: number): boolean => number === number >>> 0;
  if (!columns.slice(1, 3).every(({ values }) => values.every(isHost))) return undefined;
  return { form: 'times', main: columns[0], second: columns[3], areTransfers: true, why: 'the headings' };
};

const namedPackets: Rule = (columns, options) => {
  const numeric = plainNumbers(columns);
  const time =
    columns.find((column) => column.type !== 'text' && means(column, 'time')) ??
    (numeric.length === 0 || options.sizeColumn ? findClock(columns) : undefined);
  const size = columns.find((column) => column.type === 'number' && means(column, 'size'));
  const [bytes, gap] = (['bytes', 'gap'] as const).map((name) => numeric.find((column) => means(column, name)));
  if (time && (size ?? options.sizeColumn)) return { form: 'times', main: time, second: size, why: 'the headings' };
  if (gap && !time && (size ?? expectsPackets(options)))
    return { form: 'gaps', main: gap, second: size ?? bytes, why: 'the headings' };
  if (!time || !rises(time.sample)) return undefined;
  const spacing = spacingOf(time.sample);
  const isUneven = spacing === 'irregular' || (spacing === 'sparse' && options.missing !== 'zero');
  const arePolled = (volumes: Column): boolean =>
    isTotal(volumes) ||
    isPolledInTurn(time, columns) ||
    (isRoughlyEven(time.sample) && volumes.sample.some((volume) => volume > MAX_PACKET_SIZE));
  if (bytes && isUneven && !regularStep(time.sample) && !arePolled(bytes))
    return { form: 'times', main: time, second: bytes, guessed: true, why: 'uneven times stand beside bytes' };
  const isAlone = numeric.every((each) => each === time || each === gap || (means(each, 'label') && isIndex(each)));
  const hasQuantities = spacing !== 'irregular' && columns.some((column) => column !== time && column.unit);
  if (!isAlone || hasQuantities) return undefined;
  return { form: 'times', main: time, guessed: true, why: 'no values stand beside the times' };
};

/** As tshark prints the number, time and length of each frame. */
function beginsWithFrameNumbers(columns: Column[]): boolean {
  if (columns.length !== 3 || columns.some(({ headings }) => headings.length > 0)) return false;
  const [numbers, times] = columns.map(({ sample }) => sample);
  return (
    numbers.every(Number.isInteger) && stepsOf(numbers).every((step) => step > 0) && !times.every(Number.isInteger)
  );
}

const unnamedPackets: Rule = (columns, options) => {
  const [main, second, third] = columns.slice(beginsWithFrameNumbers(columns) ? 1 : 0);
  if (!second || third || plainNumbers(columns).length !== columns.length || !rises(main.sample)) return undefined;
  if ([main, second].some(({ headings }) => headings.some((heading) => heading && meaningOf(heading)))) return;
  if (second.headings.some(countsArrivals)) return undefined;
  const times = main.sample;
  const fractional = !times.every(Number.isInteger);
  const isUneven = !regularStep(times);
  // Times that are evenly spaced head a series, unless the sizes are all alike too, as on a saturated link.
  const fits = evenStep(times)
    ? fractional && second.sample.every((each) => each === second.sample[0])
    : fractional || expectsPackets(options) || (times.length > MIN_TIMES && isUneven);
  const sizes = isUneven && times.length > MIN_TIMES ? { ...second, sample: second.sample.map(Math.abs) } : second;
  if (!fits || !holdsSizes(sizes)) return undefined;
  return { form: 'times', main, second, guessed: true, why: 'rising times stand beside whole sizes' };
};

const listOfTimes: Rule = (columns, options) => {
  const [main] = plainNumbers(columns);
  if (columns.length !== 1 || !main || holdsAmounts(main) || main.headings.some(speaksOfMeasures)) return undefined;
  const steps = stepsOf(main.sample);
  const rising = steps.filter((step) => step > 0).length;
  if (rising === 0 || !rises(main.sample)) return undefined;
  const isSorted = !evenStep(main.sample) && steps.every((step) => step >= 0) && rising >= MIN_TIMES;
  if (!isSorted && !expectsPackets(options)) return undefined;
  return { form: 'times', main, guessed: true, why: 'its only column keeps rising' };
};

/** Numbers that name something, and so are no series. */
function holdsCodes({ headings: [heading = ''] }: Column): boolean {
  return /\b(status|code|[sd]?port|id) ?$/.test(wordsOf(heading));
}

const requestLog: Rule = (columns, options) => {
  const main =
    findClock(columns) ??
    plainNumbers(columns).find(({ headings, sample }) => headings.some(speaksOfTime) && rises(sample));
  if (!main) return undefined;
  const log: Roles = { form: 'times', main, second: sizeColumnOf(columns), why: 'the options ask for arrivals' };
  const isAskedFor = options.column !== undefined && findColumn(columns, options.column) === main && holdsDates(main);
  if (options.marks || (isAskedFor && main.type === 'date')) return log;
  const { sample } = main;
  const values = plainNumbers(columns).filter((column) => column !== main && !isIndex(column));
  const isInOrder = rises(sample) || falls(sample) || (values.length > 1 && holdsDates(main) && risesOverall(sample));
  if (sample.length < MIN_TIMES || !isInOrder || spacingOf(sample) !== 'irregular') return undefined;
  if (isRoughlyEven(sample)) return undefined;
  // A lone column of values is a series, unless the options ask for packets and its heading names no amount.
  const isWanted = expectsPackets({ ...options, timeUnit: undefined }) && !values.some(holdsAmounts);
  const hasSizes = log.second !== undefined && !isTotal(log.second) && main.type === 'number' && !holdsDates(main);
  const isLog =
    values.length > 1 ||
    isWanted ||
    values.some(({ headings }) => headings.some(countsTokens)) ||
    hasSizes ||
    (values.every(holdsCodes) && holdsDates(main) && !columns.some(({ unit }) => unit));
  if (isPolledInTurn(main, columns) || values.some((column) => isTotal(column) && !holdsDates(column)))
    return undefined;
  return isLog ? { ...log, guessed: true, why: 'its uneven times are those of a log' } : undefined;
};

/** The first rule that fits decides. A table that fits none is a series. */
export const SHAPES: Rule[] = [
  seriesWithInterval,
  runs,
  flows,
  transfers,
  namedPackets,
  unnamedPackets,
  listOfTimes,
  requestLog,
];
