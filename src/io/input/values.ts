import { MAX_ROWS, type Reading } from '../../formats/reader.js';
import { figure } from '../../base/text.js';

/** Past this many values the array takes its full length at once, so that no large copy is ever made. */
const LARGE = 2 ** 22;

/** A series that grows in memory, up to the limit. */
export class Values {
  /** Zero beyond `length`. */
  array = new Float64Array(4096);
  length = 0;

  constructor(private readonly reading: Reading) {}

  check(length: number): void {
    if (!(length <= MAX_ROWS)) {
      throw this.reading.error(
        `it has more than ${figure(MAX_ROWS)} values, which is the limit; \`bin\` adds them up into fewer`,
      );
    }
  }

  growTo(length: number): void {
    this.check(length);
    if (length > this.array.length) {
      // Pages that are never touched cost nothing, so ample room is cheaper than growing again.
      const larger = new Float64Array(length > LARGE ? MAX_ROWS : 4 * length);
      larger.set(this.all());
      this.array = larger;
    }
    this.length = Math.max(this.length, length);
  }

  append(values: Float64Array): void {
    this.growTo(this.length + values.length);
    this.array.set(values, this.length - values.length);
  }

  /** The values for keeps. A large array is not copied, and the pages past its end were never touched. */
  finished(): Float64Array {
    return this.length > LARGE ? this.all() : this.all().slice();
  }

  all(): Float64Array {
    return this.array.subarray(0, this.length);
  }
}
