import { Gate } from './gate.js';

/** Runs `step` once every earlier turn has been taken. */
export type Turn = <Result>(step: () => Result) => Promise<Awaited<Result>>;

/** Puts one step of work that finishes in any order back into the order in which it was begun. */
export class Turns {
  private readonly gate = new Gate(1);

  next(): Turn {
    const { admitted, leave } = this.gate.next();
    return async <Result>(step: () => Result): Promise<Awaited<Result>> => {
      await admitted;
      const result = await step();
      leave();
      return result;
    };
  }
}

/** Shares a turn out among `count` steps, which take it in order. */
export function splitTurn(turn: Turn, count: number): Turn[] {
  const turns = new Turns();
  const [open, ...shares] = Array.from({ length: 1 + count }, () => turns.next());
  const close = turns.next();
  void turn(() => Promise.all([open(() => undefined), close(() => undefined)]));
  return shares;
}
