import { describe, expect, it } from 'vitest';
import { fit, generate } from '../../../index.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { classesMethod } from '../../../src/models/twin/classes.js';
import { readFlowMix } from '../../../src/models/twin/flow-kinds.js';
import { Stretch } from '../../../src/models/twin/stretch.js';
import { prepareTwin } from '../../../src/models/twin/traffic.js';
import { usersOf } from '../../../src/models/twin/users.js';
import { ACK, FIN, FLOW_MARKS, HEADER_MARKS, sequenceLength, SYN, TCP } from '../../../src/trace/flows.js';
import { busyCapture, capture, ethernet, ipv4, tcp, udp } from '../../formats/frames.js';
import { dealStretch } from '../../oracles/flow-order.js';
import { poissonTimes, v3Model } from '../../twin/support.js';

const TWIN = v3Model('flows');
const { bins } = TWIN.flows;
const QUICK = { bin: '200ms', method: 'classes', workers: 1 };
const KEY = deriveKey('1');

/** The packets of bins, each as an object. */
function rowsOf(twin, from, to, traffic = prepareTwin(twin, HEADER_MARKS)(KEY)) {
  const { size, marks } = traffic.packets(from, to, twin.interval);
  return Array.from(size, (own, row) => ({
    size: own,
    ...Object.fromEntries(HEADER_MARKS.map((name) => [name, marks[name][row]])),
  }));
}

function groupBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) (groups.get(keyOf(row)) ?? groups.set(keyOf(row), []).get(keyOf(row))).push(row);
  return [...groups.values()];
}

/** Every kind returns from far beyond the queue as often as from anywhere else. */
const FAR_RETURNS = TWIN.flows.kinds.map((row) => [...row.slice(0, 13), ...new Array(11).fill(1)]);

it.each([
  ['as fitted', TWIN],
  ['with other sizes', { ...TWIN, sizes: [[64, 1]] }],
  ['with far returns', { ...TWIN, flows: { ...TWIN.flows, kinds: FAR_RETURNS } }],
])('the kernel deals the packets as the plain oracle does, %s', (_, twin) => {
  const [users, method] = [usersOf(1, KEY), classesMethod(twin, twin.classes)];
  const mix = readFlowMix(twin.flows, twin, users);
  const stretch = new Stretch(mix, method, users[0], 3, twin.interval);
  const expected = dealStretch(stretch, mix, method.packets(users[0], 3 * bins, 4 * bins, twin.interval));
  expect(expected.length).toBeGreaterThan(2000);
  expect(rowsOf(twin, 3 * bins, 4 * bins)).toEqual(expected);
});

it('any bins are the same in any order, also while another twin takes turns in the thread', () => {
  const twin = { ...TWIN, scale: 1.5 };
  const traffic = prepareTwin(twin, HEADER_MARKS)(KEY);
  const edges = [0, 7, 8, bins - 1, bins + 5, bins + 30].map((bin) => 1e6 * bins + bin);
  const parts = [];
  for (const part of [3, 4, 0, 1, 2]) {
    parts[part] = rowsOf(twin, edges[part], edges[part + 1], traffic);
    if (part === 1) rowsOf(TWIN, 0, 5);
  }
  expect(parts.flat()).toEqual(rowsOf(twin, edges[0], edges[5]));
});

it('workers and slices change nothing, and a packet has its size whether or not its flow is asked for', async () => {
  const options = { duration: 50, seed: 3, marks: FLOW_MARKS };
  const whole = await generate(TWIN, { ...options, workers: 1 }).toArray();
  expect(await generate(TWIN, { ...options, workers: 2, slice: '3s' }).toArray()).toEqual(whole);
  const { marks, ...plain } = whole;
  expect(await generate(TWIN, { duration: 50, seed: 3, kind: 'packets', workers: 1 }).toArray()).toEqual(plain);
});

it('flows keep the times of the twin without them, and its running bytes', async () => {
  const { flows, ...plain } = TWIN;
  const packetsOf = (twin) => generate(twin, { samples: bins, seed: 1, kind: 'packets', workers: 1 }).toArray();
  const [own, other] = [await packetsOf(TWIN), await packetsOf(plain)];
  expect(own.time).toEqual(other.time);
  let ahead = 0;
  const most = Math.max(...Array.from(own.size, (size, row) => Math.abs((ahead += size - other.size[row]))));
  // What is owed stays within 1,500 bytes, unless a last ACK has to take a full packet's place.
  expect(most).toBeGreaterThan(0);
  expect(most).toBeLessThanOrEqual(3000);
  expect(new Set((await packetsOf({ ...TWIN, sizes: 64 })).size)).toEqual(new Set([64]));
});

describe('over whole stretches of two users', () => {
  const flows = groupBy(rowsOf({ ...TWIN, scale: 2 }, 0, 2 * bins), ({ flow }) => flow);

  it('TCP opens, numbers every byte once, acknowledges what it has got, and closes', () => {
    const connections = flows.filter((rows) => rows[0].protocol === TCP && rows.some(({ direction }) => direction));
    expect(connections.length).toBeGreaterThan(500);
    const faults = connections.filter((rows) => {
      const next = [rows[0].seq, rows[1].seq];
      const isNumbered = rows.every(({ direction, seq, ack, size, flags }, row) => {
        const fits = seq === next[direction] && (row === 0 || ack === next[1 - direction]);
        next[direction] = (seq + sequenceLength(size, flags)) % 2 ** 32;
        return fits;
      });
      const fins = rows.filter(({ flags }) => flags & FIN).map(({ direction }) => direction);
      const opens = rows[0].flags === SYN && rows[1].flags === (SYN | ACK) && rows[1].direction === 1;
      return !(isNumbered && opens && (rows.length < 4 || fins.sort().join() === '0,1'));
    });
    expect(faults).toEqual([]);
  });

  it('each flow with ports has a five-tuple of its own, and each user its own hosts', () => {
    const firsts = flows.map(([first]) => first);
    const withPorts = firsts.filter(({ sport }) => sport > 0);
    expect(groupBy(withPorts, ({ src, dst, sport, dport }) => [src, dst, sport, dport].join())).toHaveLength(
      withPorts.length,
    );
    const [own, other] = groupBy(firsts, ({ flow }) => flow % 2).map((rows) =>
      rows.flatMap(({ src, dst }) => [src, dst]),
    );
    expect(own.filter((host) => other.includes(host))).toEqual([]);
  });

  it("the busiest servers have the capture's share of the flows", () => {
    const firsts = flows.map(([first]) => first).filter(({ flow }) => flow % 2 === 0);
    const [[hosts, busiest]] = TWIN.flows.servers;
    const counts = groupBy(firsts, ({ dst }) => dst).map(({ length }) => length);
    const share =
      counts
        .sort((a, b) => b - a)
        .slice(0, hosts)
        .reduce((sum, count) => sum + count) / firsts.length;
    expect(share).toBeCloseTo(busiest / 600, 2);
  });
});

it('the twin of a capture has flows like its own, and `flows` false leaves them out', async () => {
  const { errors, distances } = (await fit(busyCapture(2), QUICK)).fitted.score.flows;
  // Late flows go out of turn, which shortens the reuse distances of this capture's many brief flows. Over the captures
  // of seeds 1 to 10, misses4 has a mean of −12.2% and a standard deviation of 2.6%. The bound is three of those further.
  const { misses4, ...others } = errors;
  expect(Math.abs(misses4)).toBeLessThan(0.2);
  for (const [name, error] of Object.entries(others)) expect(Math.abs(error), name).toBeLessThan(0.15);
  for (const [name, distance] of Object.entries(distances)) expect(distance, name).toBeLessThan(0.1);
  expect(await fit(busyCapture(2, 60), { ...QUICK, flows: false })).not.toHaveProperty('flows');
});

it("`marks` takes the place of a capture's flows, and a note says so unless `flows` is false", async () => {
  const twin = await fit(busyCapture(2, 60), { ...QUICK, marks: 'protocol' });
  expect(twin.marks.columns.map(({ name }) => name)).toEqual(['protocol']);
  expect(twin).not.toHaveProperty('flows');
  expect(twin.notes.join()).toMatch(/either marks or flows/);
  const { notes } = await fit(busyCapture(2, 60), { ...QUICK, marks: 'protocol', flows: false });
  expect(notes.join()).not.toMatch(/either marks or flows/);
});

it.each([
  ['one flow', () => ethernet(ipv4(1, 2, 17, udp(5000, 5001))), () => 1],
  ['no IP', () => Buffer.alloc(42, 1), () => 1],
  ["only a server's side", (row) => ethernet(ipv4(1, 2, 6, tcp(80, 5000 + (row >> 2)))), (packets) => packets / 4],
  ['a scan', (row) => ethernet(ipv4(1, 2 + row, 6, tcp(5000, 443, 2))), (packets) => packets],
])('a small capture of %s has a twin with as many flows, all one way', async (_, frameOf, flowsOf) => {
  const frames = Array.from(poissonTimes(200, 10, 1), (time, row) => ({
    frame: frameOf(row),
    microseconds: Math.floor(1e6 * time),
    size: 60 + 40 * (row % 3),
  }));
  const twin = await fit(capture(frames), QUICK);
  const rows = rowsOf(twin, 0, twin.flows.bins);
  expect(groupBy(rows, ({ flow }) => flow).length / flowsOf(rows.length)).toBeCloseTo(1, 1);
  expect(rows.filter(({ direction }) => direction)).toEqual([]);
});

it.each([
  { calibrate: true },
  {
    profile: [
      [0, 1],
      [10, 2],
    ],
  },
])('with %j the packets have no flows, and a note says so', async (change) => {
  const twin = { ...TWIN, ...change };
  const trace = generate(twin, { duration: 5, seed: 1, kind: 'packets', workers: 1 });
  await trace.toArray();
  expect(trace.notes.map(({ code }) => code)).toContain('flows-dropped');
  expect(() => generate(twin, { marks: 'flow' })).toThrow(/needs a twin with flows/);
});

it('a wrong table or mark is refused by its name', () => {
  const withKinds = (kinds) => () => generate({ ...TWIN, flows: { ...TWIN.flows, kinds } });
  expect(withKinds([])).toThrow(/flows\.kinds/);
  expect(withKinds([TWIN.flows.kinds[0].with(4, 0)])).toThrow(/flows\.kinds\.0\.4/);
  expect(() => generate(TWIN, { marks: 'colour' })).toThrow(/not "colour"/);
});
