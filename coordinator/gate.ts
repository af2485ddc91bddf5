export interface Pass {
  /** Absent for the first comers, who need not wait. */
  admitted?: Promise<void>;
  leave(): void;
}

/** Admits each comer once the one `width` places before it has left. None waits for a later one, so none waits for ever. */
export class Gate {
  private readonly departures: Promise<void>[] = [];

  constructor(private readonly width: number) {}

  next(): Pass {
    let leave = (): void => undefined;
    this.departures.push(new Promise((resolve) => (leave = resolve)));
    return { admitted: this.departures.length > this.width ? this.departures.shift() : undefined, leave };
  }
}
