// What a user should know before trusting a queue's result, or the answer of a search.
import { type Note, note } from '../base/notes.js';
import { alternatives, counted, figure } from '../base/text.js';
import { rateText, shareText, timeText } from '../base/units.js';
import type { Words } from '../trace/info.js';
import { MAX_PACKET_SIZE } from '../trace/size-mix.js';
import { amountIn, PACKET_WORDS, rateIn } from '../trace/words.js';
import type { QueueResult, Totals } from './queues.js';
import { isOverloaded, type Solution } from './search.js';
import type { PoolResult, RequestTotals } from './server-pool.js';
import { rarityOf, type Target, limitsText } from './targets.js';

/** A share rests on too little if it is fewer packets than this, or the work of fewer bursts. */
const MIN_RARE_PACKETS = 10;
const MIN_EPISODES = 5;
/** A rate read from the spacing may be this much too high. */
const SPACING_ERROR = 0.02;
/** The spacing is read at the start. If later packets wait behind this many of the largest, it did not last. */
const MAX_SPACED_BACKLOG = 10;

/** The link that a trace has already been through: by its header, and by the spacing of its packets. */
export interface Upstream {
  stated?: number;
  measured?: number;
}

type Served = Pick<QueueResult, 'link' | 'delay'>;

export function upstreamNotes({ stated, measured }: Upstream, results: readonly Served[], { largest }: Totals): Note[] {
  const atLeast = (rate: number): Served[] => results.filter(({ link = 0 }) => link >= rate);
  const hardlyWaits = ({ link = 0, delay }: Served): boolean => (delay.p99 * link) / 8 <= MAX_SPACED_BACKLOG * largest;
  let cause;
  if (stated !== undefined && atLeast(stated * (1 - 1e-9)).length > 0) {
    cause = `this trace has already been through a link of ${rateText(stated)}`;
  } else if (measured !== undefined && atLeast(measured * (1 - SPACING_ERROR)).some(hardlyWaits)) {
    const rate = rateText(Number(measured.toPrecision(2)));
    cause = `the spacing of its packets shows that this trace has already been through a link of about ${rate}`;
  } else return [];
  const says = `${cause}. That link's queue took the bursts, so hardly a packet waits at a link as fast or faster.`;
  const remedy = `To see the bursts, use a slower link here, a trace from a faster one, or a model's offered traffic, as "selfsim generate trains --offered" writes it`;
  return [note('upstream-link', says, { remedy })];
}

export function sizeNotes({ largest, words = PACKET_WORDS }: Totals): Note[] {
  if (largest <= MAX_PACKET_SIZE || words.size === 'token') return [];
  const says = `a row of ${counted(largest, 'byte')} is too large for a packet, but is queued as one that arrives all at once.`;
  const remedy =
    "If the rows are flows, they do not say when their packets are sent: queue their model's file, or their packets";
  return [note('huge-rows', says, { remedy })];
}

export function poolNotes(results: readonly PoolResult[], { load }: RequestTotals): Note[] {
  const few = results.flatMap(({ servers }) => (servers <= load ? servers : []));
  const says = `the requests keep ${figure(load)} servers busy on average, so with ${alternatives([...new Set(few)])} the queue grows for as long as they come`;
  return few.length > 0 ? [note('unstable-queue', says)] : [];
}

export function queueNotes(results: readonly QueueResult[], { largest, words = PACKET_WORDS }: Totals): Note[] {
  const notes = [];
  if (results.some(({ utilization, capacity, buffer }) => utilization >= 1 && capacity === null && buffer === null)) {
    notes.push(
      note('unstable-queue', 'at a utilisation of 1 or more an unbounded queue grows for as long as the trace lasts'),
    );
  }
  const smallest = results.reduce((least, { buffer }) => Math.min(least, buffer ?? Infinity), Infinity);
  if (smallest < largest) {
    const problem = `a buffer of ${amountIn(words, smallest)} drops every ${words.arrival} larger than that, and the largest has ${counted(largest, words.size)}`;
    notes.push(
      note('small-buffer', `${problem}: \`buffer\` counts ${words.size}s, and \`capacity\` ${words.arrival}s`),
    );
  }
  return notes;
}

/** "loss ≤ 0.1% with a buffer of 256 KiB". */
function targetText(target: Target, words: Words): string {
  if (target.link !== undefined) return `${limitsText(target)} at ${rateIn(words, target.link)}`;
  return limitsText(target) + (target.buffer < Infinity ? ` with a buffer of ${amountIn(words, target.buffer)}` : '');
}

export function whyUnreachable(target: Target, { largest, words = PACKET_WORDS }: Totals, growth = 1): string {
  const remedy =
    growth > 1 ? '`scale` in place of `growth`, whose copies share a time' : '`spread` if the clock is coarse';
  const cause =
    (target.buffer ?? Infinity) < largest
      ? `the largest ${words.arrival} has ${counted(largest, words.size)}, and \`buffer\` counts ${words.size}s`
      : `${words.arrival}s with the same time arrive together at any rate. Give a larger \`buffer\`, or ${remedy}`;
  return `no link rate achieves ${targetText(target, words)}: ${cause}`;
}

/** `what` names a target that allows the share `rarity` of the arrivals to be lost or late. */
export function tooShortNotes(
  what: string,
  rarity: number,
  { packets, seconds, words = PACKET_WORDS }: Pick<Totals, 'packets' | 'seconds' | 'words'>,
): Note[] {
  if (rarity === 0) {
    return [note('too-short', `${what} is set by this trace's one worst burst, and a longer trace would need more`)];
  }
  if (rarity * packets >= MIN_RARE_PACKETS) return [];
  const [have, need] = [packets, MIN_RARE_PACKETS / rarity].map((count) => figure(Math.round(count)));
  const length = figure(Number(((seconds * MIN_RARE_PACKETS) / rarity / packets).toPrecision(2)));
  const says = `the trace is too short to show ${what}: it has ${have} ${words.arrival}s, and so rare an event needs ${need} or more (${length} s). Expect real traffic to need more than this answer`;
  return [note('too-short', says)];
}

/** `isReplicated` says that a range over many runs already shows how much one trace's bursts matter. */
export function answerNotes(target: Target, solution: Solution, totals: Totals, isReplicated: boolean): Note[] {
  const { result, lossEpisodes, failsAt, delayAtPercentile = 0 } = solution;
  const { words = PACKET_WORDS } = totals;
  const notes = tooShortNotes(limitsText(target), rarityOf(target), totals);
  const add = (code: string, says: string, remedy?: string): number =>
    notes.push(note(code, `for ${targetText(target, words)}, ${says}`, { remedy }));
  const hasFewBursts = target.loss !== undefined && lossEpisodes > 0 && lossEpisodes < MIN_EPISODES;
  if (isOverloaded(result)) {
    const says = 'the buffer is still filling when it ends, and traffic that went on would overload this link';
    add('overloaded', `the trace is too short: ${says}`);
  } else if (hasFewBursts && notes.length === 0 && !isReplicated) {
    const says = `all the loss comes from ${counted(lossEpisodes, 'burst')}, so another capture may need a different answer.`;
    add('few-bursts', says, 'A twin from "selfsim fit" shows how far');
  }
  if (failsAt !== undefined && !isReplicated) {
    const larger = target.link === undefined ? rateIn(words, failsAt) : `a buffer of ${amountIn(words, failsAt)}`;
    const says = `${larger} misses the target although the answer meets it, because ${words.arrival}s are dropped whole`;
    add('ragged-loss', `${says}: allow a margin`);
  }
  if (target.link !== undefined && delayAtPercentile > (target.delay ?? Infinity)) {
    const found = `p${target.percentile} is ${timeText(delayAtPercentile)} with the least buffer that meets the loss`;
    add('delay-missed', `the delay is missed: ${found}, so the link must be faster`);
  }
  if (target.loss === undefined && result.byteLossRate > 0) {
    const says = `the link drops ${shareText(result.byteLossRate)} of the ${words.size}s, whose delay does not count`;
    add('uncounted-loss', `${says}: add a \`loss\` target`);
  }
  return notes;
}
