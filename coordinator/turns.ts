/** Runs `step` once every earlier turn has been taken. */
export type Turn = <Result>(step: () => Result) => Promise<Result>;

/** Puts one step of work that finishes in any order back into the order in which it was begun. */
export class Turns {
  private last: Promise<void> = Promise.resolve();

  next(): Turn {
    const previous = this.last;
    let pass: () => void;
    this.last = new Promise((resolve) => (pass = resolve));
    return async (step) => {
      await previous;
      const result = step();
      pass();
      return result;
    };
  }
}
