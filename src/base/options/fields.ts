// The kinds of option. A schema made of these drives validation, the types, the flags and --help.
import * as v from 'valibot';
import { alternatives, figure } from '../text.js';
import { type Extent, parseBitRate, parseExtent, parseNumber, parseSeconds } from './quantity.js';

export interface FieldInfo {
  help: string;
  /** Ends the sentence "… must be". */
  accepts: string;
  /** Stands for the value in --help. A switch has none. */
  placeholder?: string;
  /** The flag may be given several times, and its values make a list. */
  repeatable?: boolean;
  /** The help of a second flag, --no-…, for a switch whose default depends on other things. */
  opposite?: string;
}

export type Field<Input, Output> = v.GenericSchema<Input, Output> & { info: FieldInfo };

/** An option read by `read`, which returns undefined for a value that it does not accept. */
export function field<Input, Output>(
  info: FieldInfo,
  read: (value: unknown) => Output | undefined,
): Field<Input, Output> {
  const schema = v.pipe(
    v.custom<Input>(() => true),
    v.rawTransform<Input, Output>(({ dataset, addIssue, NEVER }) => {
      const value = read(dataset.value);
      if (value === undefined) addIssue({ message: info.accepts });
      return value ?? NEVER;
    }),
  );
  return { ...schema, info };
}

/** `above` and `below` are exclusive; `min` and `max` are inclusive. */
interface Bounds {
  above?: number;
  min?: number;
  below?: number;
  max?: number;
}

function within(
  value: number,
  { above = -Infinity, min = -Infinity, below = Infinity, max = Infinity }: Bounds,
): boolean {
  return value > above && value >= min && value < below && value <= max;
}

function describe(noun: string, { above, min, below, max }: Bounds, unit = ''): string {
  if (min !== undefined && max !== undefined) return `${noun} from ${figure(min)} to ${figure(max)}${unit}`;
  const limits = Object.entries({ above, 'of at least': min, below, 'up to': max })
    .flatMap(([word, bound]) => (bound === undefined ? [] : `${word} ${figure(bound)}${unit}`))
    .join(' and ');
  return limits ? `${noun} ${limits}` : noun;
}

export type Quantity = Field<number | string, number>;

function quantity(info: FieldInfo, bounds: Bounds, parse: (value: unknown) => number): Quantity {
  return field(info, (value) => (within(parse(value), bounds) ? parse(value) : undefined));
}

export function real(help: string, bounds: Bounds = {}): Quantity {
  return quantity({ help, accepts: describe('a number', bounds), placeholder: 'x' }, bounds, parseNumber);
}

export function integer(help: string, bounds: Bounds = {}): Quantity {
  const whole = (value: unknown): number => (Number.isSafeInteger(parseNumber(value)) ? parseNumber(value) : NaN);
  const accepts = describe('a whole number', { max: Number.MAX_SAFE_INTEGER, ...bounds });
  return quantity({ help, accepts, placeholder: 'n' }, bounds, whole);
}

export function seconds(help: string, bounds: Bounds = { above: 0 }): Quantity {
  const accepts = `${describe('a time', bounds, ' s')}, such as 500us, 10ms, 2s or 1h`;
  return quantity({ help, accepts, placeholder: 'time' }, bounds, parseSeconds);
}

export function bitRate(help: string): Quantity {
  const accepts = 'a bit rate from 1bps to 1000Tbps, such as 155Mbps or 10 Gbit/s';
  return quantity({ help, accepts, placeholder: 'rate' }, { min: 1, max: 1e15 }, parseBitRate);
}

const MAX_LIST_LENGTH = 100;

type ListItem = number | string | null;

/** One number, an array of them, or text with commas. `parse` returns NaN for an item that it cannot read. */
export function list(
  info: FieldInfo,
  bounds: Bounds,
  parse: (item: unknown) => number,
): Field<ListItem | readonly ListItem[], number[]> {
  return field({ ...info, accepts: `${info.accepts} (up to ${MAX_LIST_LENGTH} of them)` }, (value) => {
    const items = typeof value === 'string' ? value.split(',').map((item) => item.trim()) : [value].flat();
    const numbers = items.map(parse);
    const isValid = (number: number): boolean =>
      within(number, bounds) || (number === Infinity && bounds.max === Infinity);
    return numbers.length > 0 && numbers.length <= MAX_LIST_LENGTH && numbers.every(isValid) ? numbers : undefined;
  });
}

/** Slots or samples as a bare number, or a time. */
export function extent(help: string, bounds: Bounds = { above: 0 }): Field<number | string, Extent> {
  const accepts = `${describe('a number or a time', bounds)}, such as 1000 or 10ms`;
  return field({ help, accepts, placeholder: 'n|time' }, (value) =>
    within(parseExtent(value).amount, bounds) ? parseExtent(value) : undefined,
  );
}

export function choice<const Word extends string>(help: string, words: readonly Word[]): Field<Word, Word> {
  const placeholder = words.length > 4 ? 'name' : words.join('|');
  return field({ help, accepts: alternatives(words), placeholder }, (value) => words.find((word) => word === value));
}

/** A switch. One whose default is true becomes a --no-… flag. */
export function toggle(help: string, opposite?: string): Field<boolean, boolean> {
  return field({ help, opposite, accepts: 'true or false' }, (value) =>
    typeof value === 'boolean' ? value : undefined,
  );
}

export function text(help: string, placeholder = 'text'): Field<string, string> {
  return field({ help, accepts: 'text that is not empty', placeholder }, (value) =>
    typeof value === 'string' && value !== '' ? value : undefined,
  );
}

/** Any integer or text. 1 and "1" are the same seed. */
function seed(help: string): Field<number | bigint | string, string> {
  return field({ help, accepts: 'a whole number, or text that is not empty', placeholder: 'seed' }, (value) => {
    if (typeof value === 'string') return value || undefined;
    return typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as number).toString() : undefined;
  });
}

/** The seed of whatever makes traffic at random. */
export const seedField = v.optional(seed('any integer or text (default: drawn at random, and reported)'));
/** The seed of a measurement that must come out the same when it is run again. */
export const fixedSeedField = v.optional(seed('any integer or text; it is reported'), 1);
