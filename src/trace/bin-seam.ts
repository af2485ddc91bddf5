/** Joins binned blocks, each of which ends with a part of the bin that the next begins with. */
export class BinSeam {
  private open = 0;

  /** Completes the block's first bin in place, and gives the bins that are whole. The last partial one never is. */
  join(value: Float64Array): Float64Array {
    value[0] += this.open;
    this.open = value[value.length - 1];
    return value.subarray(0, -1);
  }
}
