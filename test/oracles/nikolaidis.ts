// The paper's algorithm to the letter, on one thread and in one slice: (s, d) tuples, an N-key heap, and equation 1.
import { parametersOf, sourcesOf } from './sources.js';

function* tuplesOf({ periods }) {
  for (const [off, on] of periods) {
    if (off > 0) yield [0, off];
    yield [1, on];
  }
}

function siftDown(heap, at) {
  for (let child = 2 * at + 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (heap[child + 1]?.until < heap[child].until) child++;
    if (heap[at].until <= heap[child].until) return;
    [heap[at], heap[child]] = [heap[child], heap[at]];
  }
}

/** §2.2: tuples whose state is the number of sources that are ON. */
function* merge(sources, slots) {
  const heap = sources.map((source) => ({ tuples: tuplesOf(source), state: 0, until: 0 }));
  for (let now = 0, active = 0; now < slots;) {
    const top = heap[0];
    if (top.until > now) yield [active, Math.min(top.until, slots) - now];
    now = top.until;
    const [state, duration] = top.tuples.next().value;
    active += state - top.state;
    Object.assign(top, { state, until: now + duration });
    siftDown(heap, 0);
  }
}

/** The link's runs as [state, duration] from slot `start`, and the longest queue on the way. */
export async function nikolaidis(spec, seed, slots, start = 0) {
  const runs = [];
  let now = 0;
  const depart = (state, duration) => {
    const kept = Math.min(duration, (now += duration) - start);
    if (kept <= 0) return;
    if (runs.at(-1)?.[0] === state) runs.at(-1)[1] += kept;
    else runs.push([state, kept]);
  };
  let queue = 0;
  let longestQueue = 0;
  for (const [s, d] of merge(sourcesOf(await parametersOf(spec), seed), start + slots)) {
    const busy = s > 0 ? d : Math.min(queue, d);
    depart(1, busy);
    depart(0, d - busy);
    queue = Math.max(queue + d * (s - 1), 0); // equation 1
    longestQueue = Math.max(longestQueue, queue);
  }
  return { runs, longestQueue };
}

export const pairsOf = ({ state, duration }) => Array.from(duration, (slots, run) => [state[run], slots]);
