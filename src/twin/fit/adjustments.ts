// Small changes to a measured model, which the search sets so that its twins load the link as the trace does.
// A Gaussian stream scatters the busiest bins more than real traffic does, so as measured a twin tends to ask too little.
// None of them changes the mean rate.
import type { QuantileTable } from '../../models/marginal/field.js';
import { momentsOfTable } from '../../models/twin/marginal.js';
import type { Twin } from '../../models/twin/options.js';
import { IMBALANCE_UNIT, type SplitTable } from '../../models/twin/split-tables.js';
import type { Spectrum } from '../../models/twin/tables.js';
import { storedSpectrum } from './correlation.js';
import { decimals, digits } from './digits.js';
import { storedImbalance } from './splits.js';

/**
 * One unit of each, as a logarithm: of the power at the slowest scale, of the power midway from there to a bin, of
 * the odds of every imbalance inside a bin, and of the probability of the busiest bins and of the peak among them.
 */
const UNITS = { slow: 1, middle: 0.7, inside: 0.06, tail: 0.3, peak: 0.4 };
/** The busiest bins, and their peak, as shares of all. */
const SHARES = { tail: 0.05, peak: 0.0125 };

/** How many of the adjustments, in that order, are tried on this model. The last two are only for one that is poor. */
export function countAdjustments({ load, classes, correlation }: Twin, isPoor: boolean): number {
  if (!load.spectrum || correlation !== 'ack') return 0;
  return classes ? 3 + 2 * Number(isPoor) : 2;
}

/** A trace has its busiest bin for certain, and a twin of its length often has not. The mean is restored by a factor. */
function withLikelier(marginal: QuantileTable, which: keyof typeof SHARES, adjustment = 0): QuantileTable {
  if (adjustment === 0) return marginal;
  const [share, gain] = [SHARES[which], Math.exp(UNITS[which] * adjustment)];
  const probabilities = marginal.probabilities.map((probability) => {
    const above = 1 - probability;
    return above < share ? decimals(1 - (gain * above) / (1 + ((gain - 1) * above) / share), 9) : probability;
  });
  const factor = momentsOfTable(marginal).mean / momentsOfTable({ ...marginal, probabilities }).mean;
  return { probabilities, quantiles: marginal.quantiles.map((quantile) => digits(factor * quantile, 7)) };
}

/** The logarithm of the factor on the power of each band. */
function logGains({ frequencies }: Spectrum, [slow = 0, middle = 0]: number[]): number[] {
  const octaves = Math.log2(0.5 / frequencies[0]) || 1;
  return frequencies.map((frequency) => {
    const slowness = Math.log2(0.5 / frequency) / octaves;
    return UNITS.slow * slow * slowness ** 2 + UNITS.middle * middle * Math.sin(Math.PI * slowness) ** 2;
  });
}

function tilted(spectrum: Spectrum, adjustments: number[]): Spectrum {
  const gains = logGains(spectrum, adjustments);
  return storedSpectrum({ ...spectrum, power: spectrum.power.map((own, band) => own * Math.exp(gains[band])) });
}

/**
 * About how far the adjustments move H. Power goes as f^(1 − 2H), so this is half the slope of the gains against −ln f.
 * Over all frequencies, −ln 2f is exponential, with mean and variance 1.
 */
export function hurstShift({ load }: Twin, adjustments: number[]): number {
  if (!load.spectrum) return 0;
  const { frequencies } = load.spectrum;
  const integral = (frequency = 0): number => (frequency === 0 ? 0 : -2 * frequency * Math.log(2 * frequency));
  return logGains(load.spectrum, adjustments).reduce(
    (sum, gain, band) => sum + (gain * (integral(frequencies[band]) - integral(frequencies[band - 1]))) / 2,
    0,
  );
}

function sharpened(table: SplitTable, gain: number): SplitTable {
  const sharpen = (imbalance: number): number =>
    storedImbalance((gain * imbalance) / (1 + ((gain - 1) * Math.abs(imbalance)) / IMBALANCE_UNIT));
  return {
    ...table,
    rows: table.rows.map(([count, strength, ...strata]) => [count, strength, ...strata.map(sharpen)]),
  };
}

export function adjusted(model: Twin, adjustments: number[]): Twin {
  const { load, classes } = model;
  if (!load.spectrum) return model;
  const gain = Math.exp(UNITS.inside * (adjustments[2] ?? 0));
  return {
    ...model,
    load: {
      ...load,
      marginal: withLikelier(withLikelier(load.marginal, 'peak', adjustments[4]), 'tail', adjustments[3]),
      spectrum: tilted(load.spectrum, adjustments),
    },
    ...(classes && {
      classes: { ...classes, splits: classes.splits.map((tables) => tables.map((table) => sharpened(table, gain))) },
    }),
  };
}
