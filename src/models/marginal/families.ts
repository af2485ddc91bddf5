import { logGamma, logGammaFactor, lowerGamma, upperGamma } from '../../base/numeric/gamma.js';
import { normalCdf, normalDensity } from '../../base/numeric/normal.js';
import { exp, log, log1p } from '../../base/numeric/portable.js';
import type { Distribution } from './distribution.js';
import { type Curve, logNormalCdf, type Mapping, tabulate } from './mapping.js';

/** Below exp of this, P(a, x) = x^a/Γ(a + 1) to the last bit. */
const TINY_LOG = -40;

/**
 * Solves P(a, x) = Φ(z) for ln x, by Newton's method on the logarithm of the smaller tail, which is concave in ln x.
 */
function logGammaQuantile(a: number): Curve {
  return (z) => {
    const logTail = log(normalCdf(-Math.abs(z)));
    const [logLower] = logNormalCdf(z);
    let y = (logLower + logGamma(a + 1)) / a;
    if (y < TINY_LOG) return [y, normalDensity(z) / (a * exp(logLower))];
    // Start from Wilson and Hilferty's approximation, where it is larger than the lower bound computed above.
    const cubeRoot = 1 - 1 / (9 * a) + z / (3 * Math.sqrt(a));
    if (cubeRoot > 0) y = Math.max(y, log(a) + 3 * log(cubeRoot));
    for (let step = 0, move = 1; step < 100 && move * move * (1 + a) > 1e-12; step++) {
      const tail = z <= 0 ? lowerGamma(a, exp(y)) : upperGamma(a, exp(y));
      move = ((log(tail) - logTail) * tail) / exp(logGammaFactor(a, exp(y)));
      y += z <= 0 ? -move : Math.min(move, 1);
    }
    return [y, normalDensity(z) / exp(logGammaFactor(a, exp(y)))];
  };
}

function scaled(scale: number, curve: Curve): Mapping {
  return { curve: tabulate(curve), offset: 0, scale };
}

export function mappingOfDistribution({ family, mean, sd, shape }: Distribution): Mapping {
  const spread = (sd / mean) * (sd / mean);
  switch (family) {
    case 'normal':
      return { offset: mean, scale: sd };
    case 'uniform':
      return { ...scaled(sd * Math.sqrt(12), logNormalCdf), offset: mean - sd * Math.sqrt(3) };
    case 'lognormal': {
      const sigma = shape ?? Math.sqrt(log1p(spread));
      return scaled(mean, (z) => [sigma * (z - sigma / 2), sigma]);
    }
    case 'gamma': {
      const k = shape ?? 1 / spread;
      return scaled(mean / k, logGammaQuantile(k));
    }
    case 'pareto': {
      const alpha = shape ?? 1 + Math.sqrt(1 + 1 / spread);
      return scaled((mean * (alpha - 1)) / alpha, (z) => {
        const [value, slope] = logNormalCdf(-z);
        return [-value / alpha, slope / alpha];
      });
    }
  }
}
