// Kiefer and Wolfowitz's recursion: each request takes the server that is free first.
//
// The servers are the leaves of a tournament tree whose root is node 1. A node holds the earliest time at which a
// server below it is free, and that server's leaf. Unlike a heap's, the path to update is known beforehand and always
// as long, so no branch is mispredicted. No time is negative, so the bits of the times are compared as integers.

const NODE: usize = 16;
const LEAF: usize = 8;

/** Makes the servers free from time 0. `leaves` is a power of two, and the leaves beyond the servers are never free. */
export function openPool(tree: usize, leaves: usize, servers: usize): void {
  for (let node: usize = 1; node < 2 * leaves; node++) {
    let leaf = node;
    while (leaf < leaves) leaf *= 2;
    store<f64>(tree + NODE * node, leaf - leaves < servers ? 0 : Infinity);
    store<usize>(tree + NODE * node, leaf, LEAF);
  }
}

/** Serves `count` requests, none of which comes before `origin`, and replaces their service times with their waits. */
export function servePool(tree: usize, times: usize, services: usize, count: i32, origin: f64): void {
  let free = load<i64>(tree + NODE);
  let leaf = load<usize>(tree + NODE, LEAF);
  for (const end = times + 8 * count; times < end; times += 8, services += 8) {
    const now = reinterpret<i64>(load<f64>(times) - origin);
    const start = reinterpret<f64>(select<i64>(free, now, free > now));
    free = reinterpret<i64>(start + load<f64>(services));
    store<f64>(services, start - reinterpret<f64>(now));
    let node = leaf;
    store<i64>(tree + NODE * node, free);
    while (node > 1) {
      const sibling = tree + NODE * (node ^ 1);
      const rival = load<i64>(sibling);
      // All ones if the rival is free earlier. A mask, since the compiler may turn a select into a branch.
      const isEarlier = (rival - free) >> 63;
      leaf ^= (leaf ^ load<usize>(sibling, LEAF)) & (<usize>isEarlier);
      free += (rival - free) & isEarlier;
      node >>= 1;
      store<i64>(tree + NODE * node, free);
      store<usize>(tree + NODE * node, leaf, LEAF);
    }
  }
}
