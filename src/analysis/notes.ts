import { type Note, note } from '../base/notes.js';
import { figure } from '../base/text.js';
import type { Cycle } from './cycle.js';
import { type Moments, STRONG_SKEW } from './descriptive.js';
import { describeCycle, describeOutliers } from './doubts.js';
import { describeChange } from './drift.js';
import { type Drift } from './drift.js';
import { ESTIMATOR_NAMES, ESTIMATOR_TITLES, type HurstEstimates } from './hurst/estimators.js';
import { STRAIGHT } from './hurst/octave-fit.js';
import type { Provenance } from './input.js';
import type { Outliers } from './outliers.js';
import { fitsFgn, type Judgement } from './verdict.js';

/** Below this length the intervals, which are asymptotic, are only rough. */
const SHORT_SERIES = 256;

function driftNote(drift: Drift): Note {
  const change = describeChange(drift);
  const says =
    drift.kind === 'trend'
      ? `The series has a trend: its mean ${change} from start to end. That inflates H, except for the wavelet's and that of DFA with \`dfaOrder\` 2.`
      : `The level shifts: the mean ${change} near sample ${figure(drift.at)}. One long burst can do that; if the conditions changed there, H is inflated, so analyse each side alone.`;
  return note(drift.kind, says);
}

function* estimatorNotes(hurst: HurstEstimates, isBursty: boolean): Generator<Note> {
  const { whittle, wavelet } = hurst;
  for (const name of ['whittle', 'localWhittle'] as const) {
    const says = `${ESTIMATOR_TITLES[name]} stopped at its bound, ${hurst[name].h}: that is the end of its search, not an estimate.`;
    if (hurst[name].atBound) yield note('at-bound', says);
  }
  if (!isBursty && whittle.atBound === false && !fitsFgn(hurst)) {
    const says = "fGn does not describe the whole spectrum, so Whittle's H is biased and its interval too narrow.";
    yield note('not-fgn', says, { remedy: 'Prefer local Whittle and the wavelet.' });
  }
  if (wavelet.skipped === undefined && wavelet.q < STRAIGHT) {
    const says = `The wavelet spectrum is not straight over octaves ${wavelet.range.join(' to ')}, so its interval is too narrow.`;
    yield note('bent-spectrum', says, { remedy: 'Look at its plot, and choose `octaves`.' });
  }
  const titles = (isOutside: (h: number) => boolean): string =>
    ESTIMATOR_NAMES.filter((name) => isOutside(hurst[name].h ?? NaN))
      .map((name) => ESTIMATOR_TITLES[name])
      .join(', ');
  const [above, below] = [titles((h) => h >= 1), titles((h) => h <= 0)];
  const causes = 'A stationary series has an H below 1; a random walk, a trend or strong short memory gives more.';
  if (above) yield note('h-above-1', `H is 1 or more by ${above}. ${causes}`);
  const likeness = 'as for a series that is periodic or was differenced once too often';
  if (below) yield note('h-below-0', `H is 0 or less by ${below}, ${likeness}.`);
}

/** What a reader must know before trusting the estimates, most serious first. */
export function* analysisNotes(
  { n, skewness }: Moments,
  hurst: HurstEstimates,
  { verdict, drift, bursts, isWidened, cycle, outliers }: Judgement & { cycle?: Cycle; outliers?: Outliers },
  provenance: Provenance,
): Generator<Note> {
  if (outliers) {
    const found = describeOutliers(outliers, provenance);
    yield note('outliers', `${found[0].toUpperCase()}${found.slice(1)}. That pulls every estimate towards 0.5.`);
  }
  if (drift) yield driftNote(drift);
  else if (verdict.kind === 'non-stationary') {
    yield note('random-walk', 'The series is not stationary: it wanders like a random walk.');
  }
  if (cycle) {
    const effect = 'It biases every estimator whose range includes that scale.';
    yield note('cycle', `A ${describeCycle(cycle, provenance)}. ${effect}`);
  }
  if (bursts) {
    const says =
      'A few long bursts dominate the coarse scales, as in lightly loaded ON/OFF traffic. Estimates that use those scales scatter widely and are mostly too low, and their intervals are too narrow. The verdict uses the finer scales only.';
    yield note('long-bursts', says);
  }
  yield* estimatorNotes(hurst, bursts !== undefined);
  if (n < SHORT_SERIES) {
    const says = `The series is too short to trust: it has ${n} values, and some estimators need ${SHORT_SERIES}.`;
    yield note('short-series', says);
  }
  if (bursts || outliers) return;
  const narrow = "so the estimators' own intervals may be too narrow.";
  if (Math.abs(skewness) > STRONG_SKEW) {
    const says = `The values are far from Gaussian (skewness ${figure(skewness, 3)}), ${narrow}`;
    yield note('skewed', says, { remedy: 'Wider bins help.' });
  } else if (isWidened && verdict.ci) {
    const says = `The series is burstier than a Gaussian one, ${narrow} The verdict's interval allows for that.`;
    yield note('interval-widened', says);
  }
}
