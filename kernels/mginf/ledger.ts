// What one block's customers do to the occupancy. Times count from the block's start.

/** Changes are added up in place over the block and some way past it. Later departures are listed one by one. */
export class Ledger {
  /** An i32 a sample: arrivals less departures. */
  readonly changes: usize;
  /** An f64 a departure, in no order. */
  late: usize = heap.alloc(8);
  lateCount: i32 = 0;
  private lateRoom: i32 = 1;

  constructor(readonly length: i32) {
    this.changes = heap.alloc(4 * length);
  }

  clear(): void {
    memory.fill(this.changes, 0, 4 * this.length);
    this.lateCount = 0;
  }

  add(time: i32, change: i32): void {
    const address = this.changes + 4 * time;
    store<i32>(address, load<i32>(address) + change);
  }

  /** One departure, at any time. */
  depart(time: f64): void {
    if (time < f64(this.length)) return this.add(i32(time), -1);
    if (this.lateCount === this.lateRoom) {
      this.lateRoom *= 2;
      this.late = heap.realloc(this.late, 8 * this.lateRoom);
    }
    store<f64>(this.late + 8 * this.lateCount++, time);
  }

  /** Adds `count` i32s, a multiple of 4, to the changes from `time` on. */
  arriveMany(time: i32, counts: usize, count: i32): void {
    for (let at = this.changes + 4 * time, end = counts + 4 * count; counts < end; counts += 16, at += 16) {
      v128.store(at, i32x4.add(v128.load(at), v128.load(counts)));
    }
  }

  departMany(time: i32, counts: usize, count: i32): void {
    for (let at = this.changes + 4 * time, end = counts + 4 * count; counts < end; counts += 16, at += 16) {
      v128.store(at, i32x4.sub(v128.load(at), v128.load(counts)));
    }
  }
}
