// Compares traces with the paper's r(k), by two statistics whose means and variances are known exactly.
import { printedService } from '../../oracles/sousa-vieira.js';
import { Z } from '../../support/statistics.js';

/** At each lag, a trace gives so many evenly spaced pairs. */
const PAIRS = 1000;

/**
 * Each is a function of the two samples of a pair, less the true mean, that is then divided by the mean. The joint
 * cumulant of any samples is the mean number of customers present at all of them, mean·r(last − first), which gives
 * the covariance of two pairs that lie `gap` apart.
 */
const STATISTICS = [
  {
    of: (first, second) => first * second,
    expected: (r, lag) => r(lag),
    covariance: (r, lag, gap, mean) => r(gap) ** 2 + r(gap + lag) * r(Math.abs(gap - lag)) + r(gap + lag) / mean,
  },
  // The slow swings cancel in a step, so this one is far the sharper at short lags.
  {
    of: (first, second) => (second - first) ** 2 / 2,
    expected: (r, lag) => 1 - r(lag),
    covariance(r, lag, gap, mean) {
      const [between, across, inner] = [r(gap), r(gap + lag), r(Math.abs(gap - lag))];
      const inBothSteps = 2 * between + across + inner - 4 * r(Math.max(gap, lag));
      return (2 * between - across - inner) ** 2 / 2 + inBothSteps / (4 * mean);
    },
  },
];

/** For each lag, how many standard errors the two statistics lie from theory, over `seeds` traces of one length. */
function lagScores({ mean, hurst, r1 }, lags, seeds, traceOf) {
  const { correlation } = printedService(hurst, r1);
  const sums = lags.map(() => STATISTICS.map(() => 0));
  let length;
  const strideAt = (lag) => Math.ceil((length - lag) / PAIRS);
  for (let seed = 0; seed < seeds; seed++) {
    const values = traceOf(seed);
    length = values.length;
    lags.forEach((lag, place) => {
      for (let at = 0, stride = strideAt(lag); at + lag < length; at += stride) {
        STATISTICS.forEach(({ of }, kind) => (sums[place][kind] += of(values[at] - mean, values[at + lag] - mean)));
      }
    });
  }
  return lags.map((lag, place) =>
    STATISTICS.map(({ expected, covariance }, kind) => {
      const pairs = Math.ceil((length - lag) / strideAt(lag));
      let variance = 0;
      for (let apart = 0; apart < pairs; apart++) {
        variance += (apart ? 2 : 1) * (pairs - apart) * covariance(correlation, lag, apart * strideAt(lag), mean);
      }
      return (sums[place][kind] / mean - seeds * pairs * expected(correlation, lag)) / Math.sqrt(seeds * variance);
    }),
  );
}

export function wrongLags(model, lags, seeds, traceOf) {
  const scores = lagScores(model, lags, seeds, traceOf);
  return lags.filter((_, place) => !scores[place].every((score) => Math.abs(score) < Z));
}
