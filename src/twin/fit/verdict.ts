// What a fit says of its score.
import { type LinkFigures, SCORE_BUFFERS, SCORE_UTILIZATIONS } from '../../queue/link-score.js';
import { TOLERANCE } from './search.js';

/** The error that is farthest beyond its tolerance, or least within it. `excess` is 1 at the tolerance. */
export function worstError(score: LinkFigures): {
  kind: keyof LinkFigures;
  index: number;
  error: number;
  excess: number;
} {
  return (['rate', 'delay'] as const)
    .flatMap((kind) =>
      score[kind].map((error, index) => ({ kind, index, error, excess: Math.abs(error) / TOLERANCE[kind] })),
    )
    .reduce((worst, each) => (each.excess > worst.excess ? each : worst));
}

export function isPoor(score: LinkFigures): boolean {
  return worstError(score).excess > 1;
}

/** Such as "asks for 46% too little capacity with a buffer of 256 packets". */
export function describeWorst(score: LinkFigures): string {
  const { kind, index, error } = worstError(score);
  const amount = `${Math.round(100 * Math.abs(error))}% too ${error < 0 ? 'little' : 'much'}`;
  return kind === 'rate'
    ? `asks for ${amount} capacity with a buffer of ${SCORE_BUFFERS[index]} packets`
    : `shows ${amount} delay at utilisation ${SCORE_UTILIZATIONS[index]}`;
}

export function poorFitWarning(score: LinkFigures, advice: string): string {
  const risk = worstError(score).error < 0 ? 'too small' : 'too large';
  return `the fit is poor: the twin ${describeWorst(score)}, so a link sized by it would be ${risk}; ${advice}`;
}
