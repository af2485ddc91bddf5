import { nextUniform } from '../shared/random';

/** A uniform below this is drawn again and scaled, so that the tail has no end. */
const SMALL: f64 = 1.0 / 65536;

/** The parts of the S distribution that no table holds. The fields are those of src/models/mginf/service.ts. */
export class Law {
  constructor(
    readonly mean: f64,
    readonly decay: f64,
    readonly knee: f64,
    readonly scale: f64,
    readonly r1: f64,
  ) {}

  /** The chance that a residual life is longer than `time`: the autocorrelation at that lag. */
  outlasts(time: f64): f64 {
    return time < this.knee ? 1 - (1 - this.r1) * time : this.scale * Math.pow(time, -this.decay);
  }

  /** The inverse of `outlasts`. */
  residualLife(chance: f64): f64 {
    const linear = (1 - chance) / (1 - this.r1);
    return linear < this.knee ? linear : Math.pow(this.scale / chance, 1 / this.decay);
  }

  /** λ·P(S = time) for a time over 1000, where three terms of its series reach the precision of a double. */
  farRate(time: f64): f64 {
    const decay = this.decay;
    const small = 1 / (time * time);
    const series = 1 + (((decay + 2) * (decay + 3) * small) / 12) * (1 + ((decay + 4) * (decay + 5) * small) / 30);
    return this.mean * this.outlasts(time) * decay * (decay + 1) * small * series;
  }

  /**
   * S, given that it is over `least` ≥ the knee. There P(S > k) is the mean of a Pareto tail over (k, k + 1), so S is
   * a Pareto variate less a uniform one, rounded up.
   */
  drawOver(least: f64, state: usize): f64 {
    while (true) {
      let scale: f64 = 1;
      let uniform = nextUniform(state);
      for (; uniform < SMALL; uniform = nextUniform(state)) scale *= SMALL;
      const time = ceil(least * Math.pow(scale * uniform, -1 / (1 + this.decay)) - nextUniform(state));
      if (time > least) return time;
    }
  }
}
