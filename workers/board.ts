// The board on which tasks are given out, in shared memory. Workers take the oldest waiting task themselves, so none
// idles for a message from the main thread, and the main thread's cost for a task does not grow with their number.
import type { BufferName } from './buffer-table.js';

/** Counters, which threads wait on. */
const POSTED = 0;
const DONE = 1;
const DISMISSALS = 2;
const COUNTERS = 4;

/** A place on the board: its state, its task's turn, and the buffer that holds the task's message or its reply. */
const STATE = 0;
const TURN = 1;
const BUFFER_ID = 2;
const BUFFER_SIZE = 3;
const LENGTH = 4;
const FIELDS = 5;

/** Any state above these is the number of the shift that has taken the task. */
const EMPTY = 0;
const WAITING = -1;
const ANSWERED = -2;

export class Board {
  readonly places: number;
  private readonly words: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.places = (this.words.length - COUNTERS) / FIELDS;
  }

  static withPlaces(places: number): Board {
    return new Board(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * (COUNTERS + places * FIELDS)));
  }

  message(place: number): BufferName {
    const at = COUNTERS + place * FIELDS;
    return [this.words[at + BUFFER_ID], this.words[at + BUFFER_SIZE], this.words[at + LENGTH]];
  }

  // The main thread's side.

  post(place: number, message: BufferName): void {
    this.words.set([this.words[POSTED], ...message], COUNTERS + place * FIELDS + TURN);
    this.move(place, EMPTY, WAITING);
    this.raise(POSTED, 1);
  }

  /** Each of these empties the place if it is in that state, and says whether it was. */
  withdraw(place: number): boolean {
    return this.move(place, WAITING, EMPTY);
  }

  takeFrom(place: number, shift: number): boolean {
    return this.move(place, shift, EMPTY);
  }

  collect(place: number): boolean {
    return this.state(place) === ANSWERED && this.move(place, ANSWERED, EMPTY);
  }

  get answers(): number {
    return Atomics.load(this.words, DONE);
  }

  /** Resolves when `answers` is no longer `seen`. */
  async answered(seen: number): Promise<void> {
    await Atomics.waitAsync(this.words, DONE, seen).value;
  }

  /** Ends the shifts that began before now, as soon as they find no task. */
  dismiss(): void {
    Atomics.add(this.words, DISMISSALS, 1);
    this.raise(POSTED, Infinity);
  }

  get dismissals(): number {
    return Atomics.load(this.words, DISMISSALS);
  }

  // A worker's side.

  /** Takes the oldest task for `shift`, and gives its place; or undefined, if dismissed or idle for `patience` ms. */
  take(shift: number, dismissals: number, patience: number): number | undefined {
    for (;;) {
      const posted = Atomics.load(this.words, POSTED);
      const place = this.oldestWaiting(posted);
      if (place !== undefined) {
        if (this.move(place, WAITING, shift)) return place;
      } else if (this.dismissals !== dismissals || Atomics.wait(this.words, POSTED, posted, patience) === 'timed-out') {
        return undefined;
      }
    }
  }

  putBack(place: number, shift: number): void {
    if (this.move(place, shift, WAITING)) this.raise(POSTED, 1);
  }

  /** False if the task was taken from the shift meanwhile. */
  answer(place: number, shift: number, reply: BufferName): boolean {
    if (this.state(place) !== shift) return false;
    this.words.set(reply, COUNTERS + place * FIELDS + BUFFER_ID);
    if (!this.move(place, shift, ANSWERED)) return false;
    this.raise(DONE, 1);
    return true;
  }

  private oldestWaiting(posted: number): number | undefined {
    let oldest: number | undefined;
    let greatestAge = -Infinity;
    for (let place = 0; place < this.places; place++) {
      if (this.state(place) !== WAITING) continue;
      // The counter may wrap; a difference of 32 bits does not mind.
      const age = (posted - this.words[COUNTERS + place * FIELDS + TURN]) | 0;
      if (age > greatestAge) [oldest, greatestAge] = [place, age];
    }
    return oldest;
  }

  private state(place: number): number {
    return Atomics.load(this.words, COUNTERS + place * FIELDS + STATE);
  }

  private move(place: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.words, COUNTERS + place * FIELDS + STATE, from, to) === from;
  }

  private raise(counter: number, wake: number): void {
    Atomics.add(this.words, counter, 1);
    Atomics.notify(this.words, counter, wake);
  }
}
