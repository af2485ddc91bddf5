// The units of values, as headings and cells write them.
import { parseSeconds } from '../../base/options/quantity.js';
import { withMicro, wordsOf, parseSeriesHeading } from './headings.js';

export interface Unit {
  /** What is measured. Absent where only a multiple or a rate is stated, as in "1.2K" or "throughput". */
  of?: 'packets' | 'bytes' | 'bits' | 'seconds' | 'percent';
  /** A value of 1 is this many of them. */
  factor: number;
  /** Set for a rate: the seconds that it is given for. */
  per?: number;
}

const TIME = /^([num]?s|μs|sec|mins?|hours?)$/;
const AMOUNT =
  /^(?:([kmgt]|kilo|mega|giga|tera)(i)?)?(bits?|bytes?|octets?|b|packets?|pkts?|pck|req(?:uest)?s?|ops?|[prqtef](?=ps)|p(?=\/))?(ps|\/(?:s|sec|second|min|minute|h|hour))?$/i;

/** The seconds in a unit of time that may be spelt out, as "second" and "Hours" are. */
function secondsIn(word: string): number {
  return parseSeconds(`1${/^(.s|min|[sh])/.exec(word.toLowerCase())?.[0]}`);
}

function measured(noun: string, symbol: string, isRate: boolean): Unit['of'] {
  if (noun === '') return undefined;
  // People who write "kb" or "mb" for an amount mean bytes.
  if (noun === 'b') return isRate || symbol !== symbol.toLowerCase() ? 'bits' : 'bytes';
  if (noun === 'B') return /^[KMGT]?BPS$/.test(symbol) ? 'bits' : 'bytes';
  return /^bit/i.test(noun) ? 'bits' : /^(byte|octet)/i.test(noun) ? 'bytes' : 'packets';
}

/** A unit on its own: "Mb/s", "KiB", "kpps", "ms", "%", "K". */
export function parseUnit(text: string): Unit | undefined {
  const symbol = withMicro(text).normalize('NFKC');
  if (symbol === '%') return { of: 'percent', factor: 1 };
  if (TIME.test(symbol)) return { of: 'seconds', factor: secondsIn(symbol) };
  if (/^tps$/i.test(symbol)) return { of: 'packets', factor: 1, per: 1 };
  const [match, prefix = '', binary, noun = '', rate] = AMOUNT.exec(symbol) ?? [];
  // Alone, a small m is minutes or thousandths, and "ps" is picoseconds.
  if (!match || (noun === '' && (rate === 'ps' || /^[mgt]/.test(prefix)))) return undefined;
  const power = prefix ? 'kmgt'.indexOf(prefix[0].toLowerCase()) + 1 : 0;
  const per = rate && secondsIn(rate.slice(1));
  // iperf, which spells its units "MBytes", counts them in powers of 1024.
  const base = binary || /^[KMGT]Bytes/.test(symbol) ? 1024 : 1000;
  return { of: measured(noun, symbol, Boolean(per)), factor: base ** power, ...(per && { per }) };
}

/** The numeral and the unit of a cell such as "28.7 Mb/s", "95%" or Grafana's "1.07K req/s". */
export function splitQuantity(cell: string): [numeral: string, unit: Unit] | undefined {
  const [, numeral, symbol] =
    /^([+-]?[\d.,]{1,40})\s?((?:[kmg] )?[%a-zµμ\ufffd]\ufffd?[a-z/]{0,15})$/i.exec(cell) ?? [];
  const unit = symbol && /\d/.test(numeral) ? parseUnit(symbol.replace(' ', '')) : undefined;
  return unit && [numeral, unit];
}

export function withoutUnit(cell: string): string {
  return splitQuantity(cell)?.[0] ?? cell;
}

export function areComparable(a: Unit, b: Unit): boolean {
  return a.of === b.of && a.per === b.per;
}

/** The one unit of numbers whose units stand in another column. If they all have the same, they stay in it. */
export function commonUnit(symbols: string[]): Unit | undefined {
  const distinct = [...new Set(symbols.filter(Boolean))];
  // A column of single letters is more likely one of labels.
  const units = distinct.some(({ length }) => length > 1) ? distinct.map(parseUnit) : [];
  const [unit] = units;
  if (!unit?.of || !units.every((each) => each && areComparable(each, unit))) return undefined;
  // Times are read in the unit that `timeUnit` gives.
  if (unit.of === 'seconds' && distinct.length === 1) return undefined;
  return distinct.length === 1 ? unit : { ...unit, factor: 1 };
}

/** What a heading says about the values under it, such as "rate (kbit/s)", "ifInOctets" or "requests_per_second". */
export function unitOfHeading(whole: string): Unit | undefined {
  const heading = parseSeriesHeading(whole).name;
  // sar's kB are 1024 bytes.
  if (/^[rt]xkB\/s$/.test(heading)) return { of: 'bytes', factor: 1024, per: 1 };
  const words = wordsOf(heading);
  const period =
    /(?:\/ ?|per[ _-]?|(?<=bits?|bytes?|packets|pkts|reqs?)_)(s|sec|second|ms|min|minute|h|hr|hour)(?![a-z])/i.exec(
      heading,
    )?.[1];
  const isRate = /\b(rate|irate|throughput|goodput|bandwidth|iops)\b|(bit|byte|data|packet)rate/.test(words);
  const per = period ? secondsIn(period) : /\brpm\b/.test(words) ? 60 : isRate ? 1 : undefined;
  const symbols = heading.replace(/([a-z]{2})(?=[A-Z][a-z])/g, '$1 ').match(/[a-z]+/gi) ?? [];
  const units = symbols.flatMap((word) => {
    const symbol = word.replace(/^[rt]x(?=.)/, '');
    // A lone letter is a unit only in a rate, as in "B/s".
    const unit = symbol.length > 1 || period ? parseUnit(period ? `${symbol}/s` : symbol) : undefined;
    return unit?.of && unit.of !== 'seconds' ? unit : [];
  });
  const stated = units.findLast(({ of }) => of !== 'packets') ?? units.at(-1);
  const of =
    stated?.of ?? (/byte|octet/.test(words) ? 'bytes' : /bit ?rate|bandwidth/.test(words) ? 'bits' : undefined);
  if (!of && /%|\b(percent|pct|util|utili[sz]ation)\b/.test(`${words} ${heading}`)) return { of: 'percent', factor: 1 };
  const rate = per ?? stated?.per;
  return (of ?? rate) ? { of, factor: stated?.factor ?? 1, ...(rate && { per: rate }) } : undefined;
}

function timeSymbol(seconds: number): string {
  return ['ns', 'us', 'ms', 'min', 'h'].find((symbol) => secondsIn(symbol) === seconds) ?? 's';
}

/** Such as "Mbit/s" or "packets". */
export function unitText({ of, factor, per }: Unit): string {
  const period = per ? `/${timeSymbol(per)}` : '';
  if (of === 'percent') return '%';
  if (of === 'seconds') return timeSymbol(factor);
  if (factor === 1) return `${of ?? (per ? '1' : 'units')}${period}`;
  const power = Math.round(Math.log10(factor) / 3);
  const prefix = factor === 1000 ** power ? 'kMGT'[power - 1] : `${'KMGT'[power - 1]}i`;
  return `${prefix}${{ bits: 'bit', bytes: 'B', packets: 'packets' }[of ?? 'packets']}${period}`;
}

/** A heading from which `unitOfHeading` gets this unit: the given one if it does. */
export function headingWithUnit(heading: string, unit: Unit): string {
  const stated = unitOfHeading(heading);
  return stated && areComparable(stated, unit) && stated.factor === unit.factor ? heading : unitText(unit);
}
