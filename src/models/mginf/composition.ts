// Splits the arrivals into groups by service time, so that a sample needs as few random variates as possible
// (Sousa-Vieira et al., §4.1.2).
import { exp, expm1, log, log1p } from '../../base/numeric/portable.js';
import { type Fit, fitGeometrics, type Geometric } from './geometric-fit.js';
import type { ServiceDistribution } from './service.js';

export type Method = 'mcm' | 'scm' | 'direct';

export interface Composition {
  /** The paper's K: each service time up to this one has a Poisson stream of its own. */
  shift: number;
  /** How many of those service times have a probability above 0. */
  deterministic: number;
  geometrics: Geometric[];
  /** The paper's r: the share of customers whose service times are drawn one by one. */
  rest: number;
  /** The paper's N. */
  variatesPerSample: number;
}

/** A new geometric's pair of contact points starts at this multiple of the last pair's position. */
const NEW_PAIR_RATIO = 4;
/** In one step a pair moves by at most this share of its position. */
const MAX_MOVE = 0.4;
/** The search stops after a step that saves fewer variates per sample than this. */
const MIN_GAIN = 0.002;

/** `arrivals` is the paper's λ. With no `fit` this is the Simple Composition Method, and at shift 0 the direct one. */
export function compositionOf(service: ServiceDistribution, arrivals: number, shift: number, fit?: Fit): Composition {
  const deterministic = Math.max(0, shift - service.shortest + 1);
  const { geometrics = [], rest = service.survival(shift) } = fit ?? {};
  const variatesPerSample = deterministic + 2 * geometrics.length + 1 + arrivals * rest;
  return { shift, deterministic, geometrics, rest, variatesPerSample };
}

/** A group for service time k costs one variate and saves λ·P(S = k), which falls steadily past the knee. */
function simpleComposition(service: ServiceDistribution, arrivals: number): Composition {
  let shift = Math.ceil(service.knee);
  while (arrivals * service.probability(shift + 1) > 1) shift++;
  return [0, service.shortest, shift]
    .map((candidate) => compositionOf(service, arrivals, candidate))
    .reduce((best, next) => (next.variatesPerSample < best.variatesPerSample ? next : best));
}

/** Rounds `places` to whole numbers past the shift, at least 2 apart so that their pairs do not overlap. */
function separated(places: number[], shift: number): number[] {
  let last = shift - 1;
  return places.map((place) => (last = Math.max(last + 2, Math.floor(place))));
}

/** Starts with pairs at `places`, and moves them by the fit's `moves` for as long as the remainder shrinks. */
function bestFit(
  service: ServiceDistribution,
  arrivals: number,
  shift: number,
  places: number[],
  guess: Geometric[],
): Fit | undefined {
  let best = fitGeometrics(service, shift, separated(places, shift), guess);
  for (let stride = 1; best && stride > 0.1;) {
    const { contacts, moves, rest } = best;
    const damping = stride / Math.max(1, ...moves.map((move, pair) => Math.abs(move) / contacts[pair] / MAX_MOVE));
    const proposed = contacts.map((contact, pair) => contact + 0.5 + damping * (moves[pair] - 0.5));
    const moved = separated(proposed, shift);
    if (moved.every((contact, pair) => contact === contacts[pair])) break;
    const fit = fitGeometrics(service, shift, moved, best.geometrics);
    if (fit && fit.rest < rest) {
      best = fit;
      if (arrivals * (rest - fit.rest) < MIN_GAIN) break;
    } else stride /= 2;
  }
  return best;
}

interface Candidate extends Composition {
  contacts: number[];
}

/** Adds one geometric to `previous`, and searches for the best shift. */
function addGeometric(service: ServiceDistribution, arrivals: number, previous: Candidate): Candidate | undefined {
  const minShift = Math.ceil(service.knee);
  const tried = new Set<number>();
  let best: Candidate | undefined;
  const improves = (shift: number, from: Candidate): boolean => {
    if (shift < minShift || tried.has(shift)) return false;
    tried.add(shift);
    // The tail is a power service, so the best fit scales with the shift.
    const stretch = (shift + 0.5) / (from.shift + 0.5);
    const places = from.contacts.map((contact) => (contact + 0.5) * stretch);
    const guess = from.geometrics.map(({ share, probability }) => ({
      share: (share * service.survival(shift)) / service.survival(from.shift),
      probability: -expm1(log1p(-probability) / stretch),
    }));
    const fit = bestFit(service, arrivals, shift, places, guess);
    const candidate = fit && { ...compositionOf(service, arrivals, shift, fit), contacts: fit.contacts };
    if (!candidate || (best && candidate.variatesPerSample >= best.variatesPerSample)) return false;
    best = candidate;
    return true;
  };
  const start = Math.max(minShift, previous.shift);
  const newPair = previous.contacts.length > 0 ? NEW_PAIR_RATIO * Math.max(...previous.contacts) : 1.5 * start;
  improves(start, { ...previous, shift: start, contacts: [...previous.contacts, newPair] });
  if (!best) return undefined;
  // The tail is a power service, so `rest` is proportional to (K + ½)^−α, which locates the minimum of K + λ·rest.
  const ratio = exp(log((service.shape * arrivals * best.rest) / (start + 0.5)) / (service.shape + 1));
  improves(Math.max(minShift, Math.round(ratio * (start + 0.5) - 0.5)), best);
  while (improves(best.shift - 1, best) || improves(best.shift + 1, best));
  return best;
}

export function compose(service: ServiceDistribution, arrivals: number, method: Method): Composition {
  if (method === 'direct') return compositionOf(service, arrivals, 0);
  let best: Candidate = { ...simpleComposition(service, arrivals), contacts: [] };
  while (method === 'mcm') {
    const next = addGeometric(service, arrivals, best);
    if (!next || next.variatesPerSample >= best.variatesPerSample) break;
    best = next;
  }
  const { contacts, ...composition } = best;
  return composition;
}
