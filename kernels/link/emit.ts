// Advances sources to the tick `base + end`, writing an event for each burst or packet, source after source.
// Each function stops early when the events reach `limit` or a train is to be folded, and gives the source at which to go on.
import { nextFirst, nextSecond, output } from '../shared/random';
import { isShort, LONGEST_IN_LONG, LONGEST_IN_SHORT, SHORT_BYTES, SHORT_SHIFT } from './event';
import { LONGEST_UNFOLDED } from './fold';
import { leastPlainWord, sample, samplePlain, sampleShort, SMALL_WORD, WORD_RANGE } from './law';
import { NEXT, PENDING, SOURCE_BYTES } from './source';

/** Packets are written this many at once, so that most trains need no loop, whose exit could not be predicted. */
const SHORT_TRAIN: i64 = 8;

let written: usize = 0;

/** Where the events written so far end. */
export function eventsEnd(): usize {
  return written;
}

function refined(word: u32, more: u32): f64 {
  return f64(word) + (f64(more) + 0.5) / WORD_RANGE;
}

function storeShortTrain(out: usize, event: i64, firstTwo: v128, twoSteps: v128): void {
  let pair = i64x2.add(i64x2.splat(event), firstTwo);
  v128.store(out, pair);
  v128.store(out, (pair = i64x2.add(pair, twoSteps)), 16);
  v128.store(out, (pair = i64x2.add(pair, twoSteps)), 32);
  v128.store(out, i64x2.add(pair, twoSteps), 48);
}

/** A burst is a train that is one event; the two differ only in what they write. */
function emitOnOff<Event>(
  trains: bool,
  source: usize,
  last: usize,
  on: usize,
  off: usize,
  base: i64,
  end: i64,
  out: usize,
  limit: usize,
  shift: i64,
  spacing: i64,
  tag: i64,
  tagStep: i64,
): usize {
  const step = spacing << shift;
  const firstTwo = i64x2(0, step);
  const twoSteps = i64x2.splat(2 * step);
  const longestBurst = isShort<Event>() ? LONGEST_IN_SHORT : LONGEST_IN_LONG;
  const leastPlain = leastPlainWord(off);
  for (; source < last; source += SOURCE_BYTES, tag += tagStep) {
    let tick = load<i64>(source, NEXT) - base;
    if (tick >= end) continue;
    let s0 = load<u64>(source);
    let s1 = load<u64>(source, 8);
    let pending = load<i64>(source, PENDING);
    do {
      if (!trains && pending > longestBurst) {
        store<Event>(out, (tick << shift) | longestBurst);
        out += sizeof<Event>();
        tick += longestBurst;
        pending -= longestBurst;
        continue;
      }
      if (trains) {
        if (pending > LONGEST_UNFOLDED) {
          limit = 0;
          break;
        }
        const goesOn = tick + min(pending, SHORT_TRAIN) * spacing <= end;
        if (goesOn && pending > SHORT_TRAIN) {
          inline.always(storeShortTrain(out, (tick << shift) | tag, firstTwo, twoSteps));
          out += usize(SHORT_TRAIN) << 3;
          tick += SHORT_TRAIN * spacing;
          pending -= SHORT_TRAIN;
          continue;
        }
        if (!goesOn) {
          store<i64>(out, (tick << shift) | tag);
          out += 8;
          tick += spacing;
          if (--pending > 0) continue;
        }
      }
      // This loop holds only the common case, so that all of it stays in registers.
      do {
        if (trains) {
          inline.always(storeShortTrain(out, (tick << shift) | tag, firstTwo, twoSteps));
          out += usize(pending) << 3;
        } else {
          store<Event>(out, (tick << shift) | pending);
          out += sizeof<Event>();
        }
        tick += pending * spacing;
        // One word gives both the OFF period and the burst after it.
        const word = inline.always(output(s0, s1));
        s1 ^= s0;
        s0 = inline.always(nextFirst(s0, s1));
        s1 = inline.always(nextSecond(s1));
        pending = inline.always(sampleShort(on, u32(word)));
        // One test for both: a length that the table does not hold, and a word below `leastPlain`.
        if (((pending - 1) | i64((word >> 32) - leastPlain)) < 0) {
          let forOff = f64(i64(word >> 32)) + 0.5;
          let forOn = f64(i64(u32(word))) + 0.5;
          if (u32(word >> 32) < SMALL_WORD || u32(word) < SMALL_WORD) {
            const more = inline.always(output(s0, s1));
            s1 ^= s0;
            s0 = inline.always(nextFirst(s0, s1));
            s1 = inline.always(nextSecond(s1));
            forOff = inline.always(refined(u32(word >> 32), u32(more >> 32)));
            forOn = inline.always(refined(u32(word), u32(more)));
          }
          tick += inline.always(sample(off, forOff));
          pending = inline.always(sample(on, forOn));
          break;
        }
        tick += inline.always(samplePlain(off, word >> 32));
        if (out >= limit || (trains && pending > SHORT_TRAIN)) break;
      } while ((trains ? tick + pending * spacing : tick) < end);
    } while (tick < end && out < limit);
    store<u64>(source, s0);
    store<u64>(source, s1, 8);
    store<i64>(source, tick + base, NEXT);
    store<i64>(source, pending, PENDING);
    if (out >= limit) break;
  }
  written = out;
  return source;
}

export function emitBursts(
  eventBytes: u32,
  source: usize,
  last: usize,
  on: usize,
  off: usize,
  base: i64,
  end: i64,
  out: usize,
  limit: usize,
): usize {
  return eventBytes === SHORT_BYTES
    ? inline.always(emitOnOff<u32>(false, source, last, on, off, base, end, out, limit, SHORT_SHIFT, 1, 0, 0))
    : inline.always(emitOnOff<u64>(false, source, last, on, off, base, end, out, limit, 32, 1, 0, 0));
}

/** The first source's packets carry `tag`, and each next source's `tagStep` more. Writes up to 64 bytes past `limit`. */
export function emitTrains(
  source: usize,
  last: usize,
  on: usize,
  off: usize,
  base: i64,
  end: i64,
  out: usize,
  limit: usize,
  shift: i64,
  spacing: i64,
  tag: i64,
  tagStep: i64,
): usize {
  return inline.always(
    emitOnOff<u64>(true, source, last, on, off, base, end, out, limit, shift, spacing, tag, tagStep),
  );
}

/** Renewal sources. Each sends through its own access link, on which a packet takes `spacing` ticks. */
export function emitGaps(
  source: usize,
  last: usize,
  gap: usize,
  base: i64,
  end: i64,
  out: usize,
  limit: usize,
  shift: i64,
  spacing: i64,
  tag: i64,
  tagStep: i64,
): usize {
  for (; source < last; source += SOURCE_BYTES, tag += tagStep) {
    let tick = load<i64>(source, NEXT) - base;
    if (tick >= end) continue;
    let s0 = load<u64>(source);
    let s1 = load<u64>(source, 8);
    let made = load<i64>(source, PENDING) - base;
    do {
      store<i64>(out, (tick << shift) | tag);
      out += 8;
      const word = inline.always(output(s0, s1));
      s1 ^= s0;
      s0 = inline.always(nextFirst(s0, s1));
      s1 = inline.always(nextSecond(s1));
      // The last factor keeps a word that rounds up to 2^63 inside the table.
      made += inline.always(sample(gap, (f64(i64(word >> 1)) + 0.5) * (2 / WORD_RANGE) * (1 - f64.EPSILON)));
      tick = max(made, tick + spacing);
    } while (tick < end && out < limit);
    store<u64>(source, s0);
    store<u64>(source, s1, 8);
    store<i64>(source, tick + base, NEXT);
    store<i64>(source, made + base, PENDING);
    if (out >= limit) break;
  }
  written = out;
  return source;
}
