// Merges the groups' sorted lists through a heap, and serves them on the link from an empty queue.
//
// The heap is a tournament: a complete binary tree with a list's head at each leaf, in which every node holds the least
// of its children. Replacing the top walks one known path, so it needs no branch. With one or two lists it is kept in
// locals. Each list ends with an all-ones word.
//
// Sources send at the link's rate, so equation 1 of Nikolaidis et al., Q = max(Q + d·(s − 1), 0), comes to
// busyUntil = max(busyUntil, start) + length for each burst or packet.

const MANY = 3;

/** Of the last call: the tick at which the link falls idle, and the ticks of work that it was offered. */
export let busyUntil: f64 = 0;
export let offeredWork: f64 = 0;

/** A node is a head's tick with the number of its list in place of the payload: ties go to the lower sources. */
function nodeOf(head: usize, list: u32, payloadMask: u64): u64 {
  return (load<u64>(head) & ~payloadMask) | u64(list);
}

function buildHeap(heap: usize, leaves: u32, heads: usize, lists: u32, payloadMask: u64): void {
  for (let list: u32 = 0; list < leaves; list++) {
    const node = list < lists ? nodeOf(load<u32>(heads + (list << 2)), list, payloadMask) : u64.MAX_VALUE;
    store<u64>(heap + ((leaves + list) << 3), node);
  }
  for (let node = leaves - 1; node > 0; node--) {
    store<u64>(heap + (node << 3), min(load<u64>(heap + (node << 4)), load<u64>(heap + (node << 4), 8)));
  }
}

/** `ways` and `packets` are constants at each call, so the compiler keeps only the code that they choose. */
function serve(
  ways: i32,
  packets: bool,
  heads: usize,
  lists: u32,
  heap: usize,
  count: i32,
  out: usize,
  shift: u64,
  works: usize,
  populationMask: u32,
): usize {
  const payloadMask = (u64(1) << shift) - 1;
  const leaves: u32 = 1 << (32 - clz(lists - 1));
  let first = load<u32>(heads);
  let second = ways === 2 ? load<u32>(heads, 4) : 0;
  let firstHead = load<u64>(first);
  let secondHead = load<u64>(second);
  if (ways === MANY) buildHeap(heap, leaves, heads, lists, payloadMask);
  let top = load<u64>(heap, 8);

  let until: u64 = 0;
  let offered: u64 = 0;
  for (; count > 0; count--) {
    let event: u64;
    if (ways === 1) {
      event = load<u64>(first);
      first += 8;
    } else if (ways === 2) {
      const takesFirst = firstHead < secondHead;
      event = select<u64>(firstHead, secondHead, takesFirst);
      firstHead = select<u64>(load<u64>(first, 8), firstHead, takesFirst);
      secondHead = select<u64>(secondHead, load<u64>(second, 8), takesFirst);
      first = select<u32>(first + 8, first, takesFirst);
      second = select<u32>(second, second + 8, takesFirst);
    } else {
      const list = u32(top & payloadMask);
      const head = load<u32>(heads + (list << 2));
      event = load<u64>(head);
      store<u32>(heads + (list << 2), head + 8);
      top = inline.always(nodeOf(head + 8, list, payloadMask));
      for (let node = leaves + list; node > 1; node >>= 1) {
        store<u64>(heap + (node << 3), top);
        top = min(top, load<u64>(heap + ((node ^ 1) << 3)));
      }
    }

    const start = event >> shift;
    const work = packets ? load<u64>(works + ((u32(event) & populationMask) << 3)) : u64(u32(event));
    if (packets) {
      store<u64>(out, event);
      out += 8;
    } else {
      // The idle period before this burst is always written, and kept only if there was one.
      store<u32>(out, u32(until));
      store<u32>(out, u32(start), 4);
      out = select<usize>(out + 8, out, start > until);
    }
    until = max(until, start) + work;
    offered += work;
  }
  busyUntil = f64(until);
  offeredWork = f64(offered);
  return out;
}

/**
 * `heads` holds the address of each list, and `heap` has room for 32 bytes a list. Writes the link's idle periods as
 * pairs of 32-bit ticks, from and to, and gives their end.
 */
export function multiplexBursts(heads: usize, lists: u32, heap: usize, count: i32, out: usize): usize {
  if (lists === 1) return inline.always(serve(1, false, heads, lists, heap, count, out, 32, 0, 0));
  if (lists === 2) return inline.always(serve(2, false, heads, lists, heap, count, out, 32, 0, 0));
  return inline.always(serve(MANY, false, heads, lists, heap, count, out, 32, 0, 0));
}

/** Writes the merged events. `works` holds the ticks that a packet of each population takes. */
export function multiplexPackets(
  heads: usize,
  lists: u32,
  heap: usize,
  count: i32,
  out: usize,
  shift: i32,
  works: usize,
  populationMask: u32,
): usize {
  if (lists === 1) return inline.always(serve(1, true, heads, lists, heap, count, out, shift, works, populationMask));
  if (lists === 2) return inline.always(serve(2, true, heads, lists, heap, count, out, shift, works, populationMask));
  return inline.always(serve(MANY, true, heads, lists, heap, count, out, shift, works, populationMask));
}
