/** Coefficients such as 0.7 and 0.3 have a unit root, but may miss it by a rounding error. */
const ROUNDING = 1e-12;

/** Whether an autoregression is stationary: Levinson's recursion, run backwards, must find all |reflections| < 1. */
export function isStationary(ar: number[]): boolean {
  for (let phi = ar; phi.length > 0;) {
    const order = phi.length - 1;
    const reflection = phi[order];
    if (!(Math.abs(reflection) < 1 - ROUNDING)) return false;
    const higher = phi;
    phi = higher
      .slice(0, order)
      .map((own, i) => (own + reflection * higher[order - 1 - i]) / (1 - reflection * reflection));
  }
  return true;
}
