export interface Line {
  slope: number;
  intercept: number;
  /** Σ w·(x − x̄)². If the weights are inverse variances, the slope's variance is its inverse. */
  spread: number;
  /** Σ w·(y − fitted)². */
  residual: number;
}

/** The least-squares line through points with two or more distinct x. Sums are centred, so offsets cost no digits. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>, weights?: ArrayLike<number>): Line {
  let total = 0;
  let meanX = 0;
  let meanY = 0;
  for (let i = 0; i < x.length; i++) {
    const weight = weights ? weights[i] : 1;
    total += weight;
    meanX += weight * x[i];
    meanY += weight * y[i];
  }
  meanX /= total;
  meanY /= total;
  let spread = 0;
  let product = 0;
  for (let i = 0; i < x.length; i++) {
    const weighted = (weights ? weights[i] : 1) * (x[i] - meanX);
    spread += weighted * (x[i] - meanX);
    product += weighted * (y[i] - meanY);
  }
  const slope = product / spread;
  let residual = 0;
  for (let i = 0; i < x.length; i++) {
    residual += (weights ? weights[i] : 1) * (y[i] - meanY - slope * (x[i] - meanX)) ** 2;
  }
  return { slope, intercept: meanY - slope * meanX, spread, residual };
}
