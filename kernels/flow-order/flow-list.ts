// Where flows are kept: in lists that grow as needed, or when they have ended, in a chain of records to use again.
import { Flow } from './flow';

let unused: usize = 0;

export function forgetUnused(): void {
  unused = 0;
}

export function newFlow(): Flow {
  if (!unused) return changetype<Flow>(heap.alloc(offsetof<Flow>()));
  const flow = changetype<Flow>(unused);
  unused = load<usize>(unused);
  return flow;
}

export function release(flow: Flow): void {
  store<usize>(changetype<usize>(flow), unused);
  unused = changetype<usize>(flow);
}

function isBefore(a: Flow, b: Flow): bool {
  return a.due === b.due ? a.flow < b.flow : a.due < b.due;
}

/** A list that is quick to change near its front, or else a binary heap with the flow that is first due on top. */
@unmanaged
export class FlowList {
  length: i32 = 0;
  private first: usize = 0;
  private start: usize = 0;
  private end: usize = 0;

  @inline
  at(place: i32): Flow {
    return load<Flow>(this.first + 4 * place);
  }

  @inline
  private set(place: i32, flow: Flow): void {
    store<Flow>(this.first + 4 * place, flow);
  }

  clear(): void {
    while (this.length > 0) release(this.at(--this.length));
  }

  /** Moves the list to the middle of its memory, or of a larger one, so that it can grow at both ends. */
  private centre(): void {
    const bytes = usize(4 * this.length);
    if (bytes * 2 + 64 > this.end - this.start) {
      this.start = heap.alloc(bytes * 4 + 256);
      this.end = this.start + bytes * 4 + 256;
    }
    const first = this.start + (((this.end - this.start - bytes) >> 3) << 2);
    memory.copy(first, this.first, bytes);
    this.first = first;
  }

  push(flow: Flow): void {
    if (this.first + 4 * this.length === this.end) this.centre();
    this.set(this.length++, flow);
  }

  @inline
  insert(place: i32, flow: Flow): void {
    if (this.first === this.start) this.centre();
    let to = (this.first -= 4);
    const end = to + 4 * place;
    for (; to + 16 <= end; to += 16) v128.store(to, v128.load(to, 4));
    for (; to < end; to += 4) store<u32>(to, load<u32>(to, 4));
    store<Flow>(end, flow);
    this.length++;
  }

  @inline
  remove(place: i32): Flow {
    const flow = this.at(place);
    for (; place > 0; place--) this.set(place, this.at(place - 1));
    this.first += 4;
    this.length--;
    return flow;
  }

  addByDue(flow: Flow): void {
    let place = this.length;
    this.push(flow);
    for (; place > 0 && isBefore(flow, this.at((place - 1) >> 1)); place = (place - 1) >> 1)
      this.set(place, this.at((place - 1) >> 1));
    this.set(place, flow);
  }

  takeFirstDue(): Flow {
    const first = this.at(0);
    const last = this.at(--this.length);
    let place = 0;
    for (let child = 1; child < this.length; place = child, child = 2 * place + 1) {
      if (child + 1 < this.length) child += i32(isBefore(this.at(child + 1), this.at(child)));
      if (isBefore(last, this.at(child))) break;
      this.set(place, this.at(child));
    }
    this.set(place, last);
    return first;
  }
}
