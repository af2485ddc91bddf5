// A twin's traffic: each user's by the twin's method, and their sum.
import { deriveKey } from '../../base/random/key.js';
import type { ArrivalSpec } from '../../trace/arrival-spec.js';
import { createArrivals } from '../../trace/arrivals.js';
import type { PacketSource } from '../../trace/packet-source.js';
import type { MarkColumn } from '../../trace/slice.js';
import { classesMethod } from './classes.js';
import { readFlowMix } from './flow-kinds.js';
import { TwinFlows } from './flows.js';
import { framesMethod } from './frames.js';
import { Load } from './load.js';
import type { Twin } from './options.js';
import { resampleMethod } from './resample.js';
import type { MarksTable } from './tables.js';
import { type TwinMethod, usersOf, roundAtRandom, uniforms, STREAMS, type User, type UserPackets } from './users.js';

let noSources = new Uint32Array();

function chooseMethod(twin: Twin): TwinMethod {
  if (twin.classes) return classesMethod(twin, twin.classes);
  if (twin.frames) return framesMethod(twin, twin.frames);
  return twin.fragments ? resampleMethod(twin, twin.fragments) : countsMethod(twin);
}

function markColumns({ columns }: MarksTable, rows: Uint32Array): Record<string, MarkColumn> {
  return Object.fromEntries(
    columns.map(({ name, labels, values }) => [
      name,
      labels
        ? Array.from(rows, (row) => labels[values[row] as number])
        : new Float64Array(rows).map((row) => values[row] ?? NaN),
    ]),
  );
}

/** Prepares a twin, and returns the function that makes its traffic for a key. */
export function prepareTwin(
  twin: Twin,
  flowMarks: readonly string[] = [],
): (key: Uint32Array) => Pick<PacketSource, 'counts' | 'packets'> {
  const method = chooseMethod(twin);
  return (key) => {
    const users = usersOf(twin.scale ?? 1, key);
    const flows = twin.flows && new TwinFlows(readFlowMix(twin.flows, twin, users), method, flowMarks);
    return {
      counts(from, to) {
        const sums = method.counts(users[0], from, to);
        for (const user of users.slice(1)) method.counts(user, from, to).forEach((count, bin) => (sums[bin] += count));
        return sums;
      },
      packets(from, to, interval) {
        const each = users.map((user) => {
          const own = (flows ?? method).packets(user, from, to, interval);
          return users.length === 1 ? own : { ...own, time: own.time.slice(), size: own.size.slice() };
        });
        const { time, size, markRow, order, source } =
          users.length === 1 ? { ...each[0], order: undefined, source: undefined } : mergeUsers(each);
        const marks = twin.marks && markRow ? markColumns(twin.marks, markRow) : flows?.marks(order);
        if (!source && noSources.length < time.length) noSources = new Uint32Array(2 * time.length);
        return {
          kind: 'packets',
          start: from * interval,
          time,
          size,
          source: source ?? noSources.subarray(0, time.length),
          ...(marks && { marks }),
        };
      },
    };
  };
}

/** A twin with no method of placing packets: the load is the count, and its packets are spread as those of any series. */
function countsMethod(twin: Twin): TwinMethod {
  const { whole, sizes, dispersion = [] } = twin;
  const load = new Load(twin, twin.load);
  function counts(user: User, from: number, to: number): Float64Array {
    const values = load.of(user, from, to);
    if (!whole) return values;
    const rounding = uniforms(user, STREAMS.rounding, from, to);
    for (let at = 0; at < values.length; at++) values[at] = roundAtRandom(values[at], rounding[at]);
    return values;
  }
  return {
    counts,
    packets(user, from, to, interval) {
      const spread = createArrivals({ interval, sizes, dispersion }, user.key);
      return spread({ kind: 'series', start: from, value: counts(user, from, to) }, () => undefined);
    },
  };
}

/** Merges two neighbouring runs of `order`, each ascending in time, into `out`. Of equal times, the first run's go first. */
function mergeRuns(
  time: Float64Array,
  order: Uint32Array,
  from: number,
  middle: number,
  to: number,
  out: Uint32Array,
): void {
  let [left, right, at] = [from, middle, from];
  while (left < middle && right < to) {
    const isRight = Number(time[order[right]] < time[order[left]]);
    out[at++] = order[left + isRight * (right - left)];
    right += isRight;
    left += 1 - isRight;
  }
  out.set(left < middle ? order.subarray(left, middle) : order.subarray(right, to), at);
}

/** The packets of several users in time order, with each packet's user, and its row among those of all users in turn. */
function mergeUsers(users: UserPackets[]): UserPackets & Record<'source' | 'order', Uint32Array> {
  let edges = [0];
  for (const { time } of users) edges.push(edges[edges.length - 1] + time.length);
  const total = edges[users.length];
  const time = new Float64Array(total);
  const [size, source, markRow] = [0, 1, 2].map(() => new Uint32Array(total));
  users.forEach((user, index) => {
    time.set(user.time, edges[index]);
    size.set(user.size, edges[index]);
    source.fill(index, edges[index], edges[index + 1]);
    if (user.markRow) markRow.set(user.markRow, edges[index]);
  });
  let [order, spare] = [new Uint32Array(total), new Uint32Array(total)];
  for (let row = 0; row < total; row++) order[row] = row;
  while (edges.length > 2) {
    for (let run = 0; run + 1 < edges.length; run += 2) {
      mergeRuns(time, order, edges[run], edges[run + 1], edges[run + 2] ?? total, spare);
    }
    edges = edges.filter((_, index) => index % 2 === 0 || index === edges.length - 1);
    [order, spare] = [spare, order];
  }
  const merged = { time: new Float64Array(total), size: new Uint32Array(total), source: spare };
  for (let row = 0; row < total; row++) {
    merged.time[row] = time[order[row]];
    merged.size[row] = size[order[row]];
    merged.source[row] = source[order[row]];
  }
  return { ...merged, order, markRow: users[0].markRow && order.map((row) => markRow[row]) };
}

/** The twin behind a series, for the conversion of its counts to packets. */
export function openTwin({ twin: stored, sizes }: ArrivalSpec, traceKey: Uint32Array): PacketSource {
  const twin = { ...(stored?.options as Twin), sizes };
  const key = stored?.seed === undefined ? traceKey : deriveKey(stored.seed);
  const [user] = usersOf(1, key);
  return {
    ...prepareTwin(twin, stored?.flowMarks)(key),
    uniforms: (bin, count) => uniforms(user, STREAMS.resizing, 0, count, bin),
    isOnGrid: twin.classes?.ticks !== undefined,
  };
}
