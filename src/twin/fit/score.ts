// Puts twins of a model on the link, in any thread, and says how far they are from the trace.
import { type Note, note } from '../../base/notes.js';
import { deriveKey } from '../../base/random/key.js';
import type { Twin } from '../../models/twin/options.js';
import { prepareTwin } from '../../models/twin/traffic.js';
import {
  type LinkFigures,
  linkFigures,
  type LinkScale,
  SCORE_BUFFERS,
  SCORE_TOLERANCE,
  SCORE_UTILIZATIONS,
} from '../../queue/link-score.js';
import type { Words } from '../../trace/info.js';
import { PACKET_WORDS } from '../../trace/words.js';

/** Another kind of twin does better only if its error is under this share of the first one's. */
export const CLEARLY_BETTER = 0.8;

export interface Trials {
  model: Twin;
  /** The length of each twin. */
  bins: number;
  seeds: string[];
  /** The real trace's. */
  scale: LinkScale;
  /** The real trace's rates, from which the search for a twin's begins. */
  near?: number[];
}

/** Prepares the model, and returns the function that tries the twin of a seed. */
export function prepareTrials({ model, bins, scale, near }: Trials): (seed: string) => LinkFigures {
  const twin = prepareTwin(model);
  return (seed) => linkFigures(twin(deriveKey(seed)).packets(0, bins, model.interval as number), scale, near);
}

export function runTrials(trials: Trials, throwIfStopped: () => void): LinkFigures[] {
  const trial = prepareTrials(trials);
  return trials.seeds.map((seed) => {
    throwIfStopped();
    return trial(seed);
  });
}

/** The error that is farthest beyond its tolerance, or least within it. `excess` is 1 at the tolerance. */
export function worstError(score: LinkFigures): {
  kind: keyof LinkFigures;
  index: number;
  error: number;
  excess: number;
} {
  return (['rate', 'delay'] as const)
    .flatMap((kind) =>
      score[kind].map((error, index) => ({ kind, index, error, excess: Math.abs(error) / SCORE_TOLERANCE[kind] })),
    )
    .reduce((worst, each) => (each.excess > worst.excess ? each : worst));
}

export function isPoor(score: LinkFigures): boolean {
  return worstError(score).excess > 1;
}

/** Such as "asks for 46% too little capacity with a buffer of 256 packets". */
export function describeWorst(score: LinkFigures, words = PACKET_WORDS): string {
  const { kind, index, error } = worstError(score);
  const amount = `${Math.round(100 * Math.abs(error))}% too ${error < 0 ? 'little' : 'much'}`;
  return kind === 'rate'
    ? `asks for ${amount} capacity with a buffer of ${SCORE_BUFFERS[index]} ${words.arrival}s`
    : `shows ${amount} delay at utilisation ${SCORE_UTILIZATIONS[index]}`;
}

export function poorFitNote(score: LinkFigures, remedy: string, words?: Words): Note {
  const risk = worstError(score).error < 0 ? 'too small' : 'too large';
  const says = `the fit is poor: the twin ${describeWorst(score, words)}, so a link sized by it would be ${risk}`;
  return note('poor-fit', says, { remedy });
}
