export interface Permit {
  /** Resolves when the caller holds the permit. Absent if it holds it at once. */
  granted?: Promise<void>;
  release(): void;
}

/**
 * At most `width` callers hold a permit, and they get it in the order they asked: request n is granted when request
 * n − `width` has been released. No caller waits for a later one, so there is no deadlock.
 */
export class OrderedSemaphore {
  private readonly releases: Promise<void>[] = [];

  constructor(private readonly width: number) {}

  request(): Permit {
    let release = (): void => undefined;
    this.releases.push(new Promise((resolve) => (release = resolve)));
    return { granted: this.releases.length > this.width ? this.releases.shift() : undefined, release };
  }
}

/** Runs `step` once the steps of all earlier turns have run. */
export type Turn = <Result>(step: () => Result) => Promise<Awaited<Result>>;

/** Slices reach a stage in any order. Each takes a turn when it starts, and the stage then runs in that order. */
export class Sequencer {
  private readonly semaphore = new OrderedSemaphore(1);

  next(): Turn {
    const { granted, release } = this.semaphore.request();
    return async <Result>(step: () => Result): Promise<Awaited<Result>> => {
      await granted;
      const result = await step();
      release();
      return result;
    };
  }
}

/** Divides one turn into `count` consecutive ones. */
export function splitTurn(turn: Turn, count: number): Turn[] {
  const inner = new Sequencer();
  const [first, ...turns] = Array.from({ length: 1 + count }, () => inner.next());
  const last = inner.next();
  // The outer turn lets the inner ones begin, and lasts until they have all run.
  void turn(() => Promise.all([first(() => undefined), last(() => undefined)]));
  return turns;
}
