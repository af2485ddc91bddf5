/** Pairs of a time and how many customers leave then, in order of time. */
export type Departures = Float64Array;

/** Where the first pair at or after `time` is. */
function indexOf(list: Departures, time: number): number {
  let low = 0;
  for (let high = list.length / 2; low < high;) {
    const middle = (low + high) >>> 1;
    if (list[2 * middle] < time) low = middle + 1;
    else high = middle;
  }
  return 2 * low;
}

function merge(first: Departures, second: Departures): Departures {
  const merged = new Float64Array(first.length + second.length);
  let [inFirst, inSecond, length] = [0, 0, 0];
  for (; inFirst < first.length && inSecond < second.length; length += 2) {
    const time = Math.min(first[inFirst], second[inSecond]);
    merged[length] = time;
    if (first[inFirst] === time) merged[length + 1] += first[(inFirst += 2) - 1];
    if (second[inSecond] === time) merged[length + 1] += second[(inSecond += 2) - 1];
  }
  const rest = inFirst < first.length ? first.subarray(inFirst) : second.subarray(inSecond);
  merged.set(rest, length);
  return merged.subarray(0, length + rest.length);
}

/**
 * The departures that are still to come; never more than there are customers. They stay in sorted lists, each under
 * half as long as the one before, so that handing out a stretch of time is a few searches and copies.
 */
export class Calendar {
  private lists: Departures[] = [];

  add(list: Departures): void {
    if (list.length === 0) return;
    // Most of a new list is due at once, so it is merged only when the next one comes.
    const { lists } = this;
    while (lists.length > 1 && lists[lists.length - 2].length < 2 * lists[lists.length - 1].length) {
      const [older, newer] = lists.splice(-2);
      lists.push(merge(older, newer));
    }
    lists.push(list);
  }

  /** Removes the departures before `time`, and gives them as views of the lists. */
  takeBefore(time: number): Departures[] {
    const due: Departures[] = [];
    this.lists = this.lists.flatMap((list) => {
      const end = indexOf(list, time);
      if (end > 0) due.push(list.subarray(0, end));
      return end < list.length ? [list.subarray(end)] : [];
    });
    return due;
  }

  /** Removes all the departures, and gives them as one list with no memory to spare. */
  takeAll(): Departures {
    return this.takeBefore(Infinity).reduceRight(merge, new Float64Array(0)).slice();
  }
}

/** Subtracts the departures from `changes`, whose first is at time `from`, and gives how many they are. */
export function book(lists: Departures[], changes: Int32Array, from: number): number {
  let total = 0;
  for (const list of lists) {
    for (let index = 0; index < list.length; index += 2) {
      changes[list[index] - from] -= list[index + 1];
      total += list[index + 1];
    }
  }
  return total;
}
