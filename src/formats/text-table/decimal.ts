const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
const LOWER_E = 101;
/** Whole numbers of up to this many digits, and powers of ten up to the next, are exact in a double. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SPLITTER = 2 ** 27 + 1;

/** What rounding takes from a × b (Dekker 1971). */
function productError(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** (head × scale + tail) / divisor, correctly rounded, or NaN if it is too near a tie to tell. */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const high = head * scale;
  const quotient = high / divisor;
  const remainder = high - quotient * divisor - productError(quotient, divisor) + (productError(head, scale) + tail);
  const correction = remainder / divisor;
  const result = quotient + correction * (1 + 1e-12);
  return result === quotient + correction * (1 - 1e-12) ? result : NaN;
}

/**
 * The number in `bytes` from `start` to `end`, exactly as `Number` reads it but without making a string of it. NaN for
 * anything but a plain numeral with `mark` as its decimal mark, and for the rare numeral that needs more care.
 */
export function plainDecimal(bytes: Uint8Array, start: number, end: number, mark: number): number {
  let at = start;
  const negative = bytes[at] === MINUS;
  if (negative) at++;
  const first = at;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let markAt = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (head < 10 ** (EXACT_DIGITS - 1)) head = head * 10 + digit;
      else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
    } else if (bytes[at] === mark && markAt < 0) markAt = at;
    else break;
  }
  if (at - first <= (markAt < 0 ? 0 : 1)) return NaN;
  let places = markAt < 0 ? 0 : at - markAt - 1;
  if (at < end) {
    if ((bytes[at++] | 32) !== LOWER_E) return NaN;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (sign < 0 || bytes[at] === PLUS) at++;
    if (at >= end) return NaN;
    let exponent = 0;
    for (; at < end; at++) {
      if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return NaN;
      exponent = exponent * 10 + bytes[at] - ZERO;
    }
    places -= sign * exponent;
  }
  if (Math.abs(places) >= POWERS.length || tailDigits > EXACT_DIGITS) return NaN;
  let value = NaN;
  if (tailDigits === 0) value = places >= 0 ? head / POWERS[places] : head * POWERS[-places];
  else if (places >= 0) value = longQuotient(head, POWERS[tailDigits], tail, POWERS[places]);
  return negative ? -value : value;
}
