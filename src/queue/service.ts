// A request's service time, as a sum such as 0.2ms*ContextTokens+25ms*GeneratedTokens. It is parsed, and never run as code.
import { field } from '../base/options/fields.js';
import { parseSeconds } from '../base/options/quantity.js';
import { alternatives, figure, quote } from '../base/text.js';
import { folded } from '../formats/columns/headings.js';
import type { Reading } from '../formats/reader.js';
import type { TraceInfo } from '../trace/info.js';
import type { PacketsSlice } from '../trace/slice.js';

/** So many seconds, for each unit of the column if there is one. */
interface Term {
  seconds: number;
  column?: string;
}

export type Service = Term[];

/** Requests in the order of time, with the seconds that each takes to serve. */
export interface RequestBlock {
  time: Float64Array;
  service: Float64Array;
}

/** Stands for an arrival's size, whatever its heading. */
const SIZE = 'size';

function parseTerm(text: string): Term | undefined {
  const factors = text.split('*').map((factor) => factor.trim());
  const times = factors.map(parseSeconds).filter((time) => !Number.isNaN(time));
  const [column] = factors.filter((factor) => Number.isNaN(parseSeconds(factor)));
  const isValid = times.length === 1 && times[0] >= 0 && times[0] < Infinity && factors.length <= 2 && column !== '';
  return isValid ? { seconds: times[0], column } : undefined;
}

export const serviceField = field<string | number, Service>(
  {
    help: "a request's service time, such as '5ms+0.2ms*ContextTokens'; requests then wait for one of several servers",
    accepts: 'a sum of times, none negative, each alone or multiplied by a column, such as 5ms+0.2ms*ContextTokens',
    placeholder: 'sum',
  },
  (value) => {
    // The plus of an exponent, as in 1e+3, ends no term.
    const terms = String(value)
      .split(/(?<!(?:^|[\s*+])[\d.]+e)\+/i)
      .map(parseTerm);
    return terms.every((term) => term !== undefined) ? terms : undefined;
  },
);

/** The columns that a table must be read with, beside its times and sizes. */
export function marksNamed(service: Service): string[] {
  return [...new Set(service.flatMap(({ column = SIZE }) => (column === SIZE ? [] : column)))];
}

function columnReader(name: string, info: TraceInfo, reading: Reading): (block: PacketsSlice) => ArrayLike<number> {
  const { marks = [], sizeless, headings } = info;
  const mark = marks.find((each) => each.name === name) ?? marks.find((each) => folded(each.name) === folded(name));
  if (mark?.type === 'number') return (block) => block.marks?.[mark.name] as Float64Array;
  if (mark) throw reading.error(`column ${quote(name)} holds text, and \`service\` needs numbers`);
  if (!sizeless && [SIZE, headings?.size].includes(name)) return ({ size }) => size;
  const known = [...(sizeless ? [] : [headings?.size ?? SIZE]), ...marks.map((each) => each.name)].map(quote);
  const remedy = `\`service\` takes ${known.length > 0 ? alternatives(known) : 'a time alone'}`;
  throw reading.error(`there is no column ${quote(name)}`, undefined, remedy);
}

function addProducts(sums: Float64Array, seconds: number, values: ArrayLike<number>, isMissingZero: boolean): void {
  for (let row = 0; row < sums.length; row++) sums[row] += seconds * (isMissingZero ? values[row] || 0 : values[row]);
}

/** Returns the function that gives each block in turn its service times. It refuses a value that is negative or missing. */
export function serviceTimer(
  service: Service,
  info: TraceInfo,
  reading: Reading,
): (block: PacketsSlice) => RequestBlock {
  const constant = service.reduce((sum, { seconds, column }) => (column ? sum : sum + seconds), 0);
  const terms = service.flatMap(({ seconds, column }) =>
    column ? { seconds, column, valuesIn: columnReader(column, info, reading) } : [],
  );
  const { missing } = reading.options;
  let seen = 0;

  function check(column: string, values: ArrayLike<number>): void {
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if ((value >= 0 && value < Infinity) || (missing && Number.isNaN(value))) continue;
      const place = `request ${figure(seen + row + 1)}`;
      if (Number.isNaN(value)) {
        throw reading.error(`${quote(column)} has no number`, place, '`missing` skip leaves such requests out');
      }
      const says = `${quote(column)} is ${value}, which makes ${value < 0 ? 'a negative' : 'an endless'} service time`;
      throw reading.error(says, place, value < 0 ? `\`where\` '${column}!=${value}' leaves such rows out` : undefined);
    }
  }

  return (block) => {
    const sums = new Float64Array(block.time.length).fill(constant);
    for (const { seconds, column, valuesIn } of terms) {
      check(column, valuesIn(block));
      addProducts(sums, seconds, valuesIn(block), missing === 'zero');
    }
    seen += sums.length;
    if (missing !== 'skip' || !sums.includes(NaN)) return { time: block.time, service: sums };
    reading.describe('without the requests that lack a number for their service time');
    const isKnown = (_: number, row: number): boolean => !Number.isNaN(sums[row]);
    return { time: block.time.filter(isKnown), service: sums.filter(isKnown) };
  };
}
