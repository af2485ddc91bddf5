import { figure } from '../base/text.js';
import type { Cycle } from './cycle.js';
import { type Moments, STRONG_SKEW } from './descriptive.js';
import { describeCycle, describeOutliers } from './doubts.js';
import { describeChange, type Drift } from './drift.js';
import { ESTIMATOR_NAMES, ESTIMATOR_TITLES, type HurstEstimates } from './hurst/estimators.js';
import { STRAIGHT } from './hurst/octave-fit.js';
import type { Outliers } from './outliers.js';
import type { Provenance } from './input.js';
import { fitsFgn, type Judgement } from './verdict.js';

/** Below this length the intervals, which are asymptotic, are only rough. */
const SHORT_SERIES = 256;
const BURSTS_WARNING =
  'A few long bursts dominate the coarse scales, as in lightly loaded ON/OFF traffic. Estimates that use those scales ' +
  'scatter widely and are mostly too low, and their intervals are too narrow. The verdict uses the finer scales only.';

function driftWarning(drift: Drift): string {
  const change = describeChange(drift);
  return drift.kind === 'trend'
    ? `The series has a trend: its mean ${change} from start to end. That inflates H, except for the wavelet's and that of DFA with \`dfaOrder\` 2.`
    : `The level shifts: the mean ${change} near sample ${figure(drift.at)}. One long burst can do that; if the conditions changed there, H is inflated, so analyse each side alone.`;
}

function* estimatorWarnings(hurst: HurstEstimates, isBursty: boolean): Generator<string> {
  const { whittle, wavelet } = hurst;
  for (const name of ['whittle', 'localWhittle'] as const) {
    const { atBound, h } = hurst[name];
    if (atBound)
      yield `${ESTIMATOR_TITLES[name]} stopped at its bound, ${h}: that is the end of its search, not an estimate.`;
  }
  if (!isBursty && whittle.atBound === false && !fitsFgn(hurst)) {
    yield "fGn does not describe the whole spectrum, so Whittle's H is biased and its interval too narrow. Prefer local Whittle and the wavelet.";
  }
  if (wavelet.skipped === undefined && wavelet.q < STRAIGHT) {
    yield `The wavelet spectrum is not straight over octaves ${wavelet.range.join(' to ')}, so its interval is too narrow. Look at its plot, and choose \`octaves\`.`;
  }
  const titles = (isOutside: (h: number) => boolean): string =>
    ESTIMATOR_NAMES.filter((name) => isOutside(hurst[name].h ?? NaN))
      .map((name) => ESTIMATOR_TITLES[name])
      .join(', ');
  const [above, below] = [titles((h) => h >= 1), titles((h) => h <= 0)];
  if (above)
    yield `H is 1 or more by ${above}. A stationary series has an H below 1; a random walk, a trend or strong short memory gives more.`;
  if (below) yield `H is 0 or less by ${below}, as for a series that is periodic or was differenced once too often.`;
}

const capitalized = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** What a reader must know before trusting the estimates, most serious first. */
export function warningsFor(
  { n, skewness }: Moments,
  hurst: HurstEstimates,
  { verdict, drift, bursts, isWidened, cycle, outliers }: Judgement & { cycle?: Cycle; outliers?: Outliers },
  provenance: Provenance,
): string[] {
  const warnings = [];
  if (outliers)
    warnings.push(`${capitalized(describeOutliers(outliers, provenance))}. That pulls every estimate towards 0.5.`);
  if (drift) warnings.push(driftWarning(drift));
  else if (verdict.kind === 'non-stationary')
    warnings.push('The series is not stationary: it wanders like a random walk.');
  if (cycle)
    warnings.push(`A ${describeCycle(cycle, provenance)}. It biases every estimator whose range includes that scale.`);
  if (bursts) warnings.push(BURSTS_WARNING);
  warnings.push(...estimatorWarnings(hurst, bursts !== undefined));
  if (n < SHORT_SERIES) {
    warnings.push(`The series is too short to trust: it has ${n} values, and some estimators need ${SHORT_SERIES}.`);
  }
  if (bursts || outliers) return warnings;
  if (Math.abs(skewness) > STRONG_SKEW) {
    warnings.push(
      `The values are far from Gaussian (skewness ${figure(skewness, 3)}), so the estimators' own intervals may be too narrow. Wider bins help.`,
    );
  } else if (isWidened && verdict.ci) {
    warnings.push(
      "The series is burstier than a Gaussian one, so the estimators' own intervals may be too narrow. The verdict's interval allows for that.",
    );
  }
  return warnings;
}
