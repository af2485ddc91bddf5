import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compare } from '../../commands/compare/compare.js';
import { fit } from '../../commands/fit/fit.js';
import { generate } from '../../commands/generate/generate.js';
import { readTrace } from '../../commands/open/read-trace.js';
import { ByteSink } from '../../src/base/bytes.js';
import { pcapWriter } from '../../src/formats/pcap/writer.js';
import {
  ACK,
  clientPort,
  FIN,
  MAX_HOSTS,
  NOT_IP,
  OTHER_SERVICE,
  sequenceLength,
  SERVICES,
  SYN,
  TCP,
  UDP,
} from '../../src/trace/flows.js';
import { busyCapture, capture, LINKS, PACKETS } from '../formats/frames.js';
import { dataFile, hasData, hasTool, pythonWith, ROOT, scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
const run = (program, args) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });

function saved(name, bytes) {
  writeFileSync(scratch(name), bytes);
  return scratch(name);
}

function tshark(file, fields, ...options) {
  const args = [
    '-n',
    '-r',
    file,
    ...options,
    '-T',
    'fields',
    '-E',
    'occurrence=f',
    ...fields.map((name) => `-e${name}`),
  ];
  return run('tshark', args)
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
}

/** The packets that are malformed, have a wrong checksum, or are lost, repeated or reordered segments. */
function faultsIn(file) {
  const checks = ['ip', 'tcp', 'udp'].flatMap((layer) => ['-o', `${layer}.check_checksum:TRUE`]);
  const sums = ['ip', 'tcp', 'udp', 'icmp'].map((layer) => `${layer}.checksum.status == 0`);
  const faults = [
    '_ws.malformed',
    '_ws.expert.severity == error',
    '(tcp.analysis.flags && !tcp.analysis.window_update)',
    ...sums,
  ];
  return tshark(file, ['frame.number', '_ws.col.Info'], ...checks, '-Y', faults.join(' || '));
}

describe.runIf(hasTool('tshark'))('tshark', () => {
  test('reads the same ports and conversations over every link', async () => {
    const parts = Object.values(LINKS).map(([type, frame], at) =>
      saved(
        `link${at}.pcap`,
        capture(
          PACKETS.map(([ip]) => frame(ip)),
          type,
        ),
      ),
    );
    run('mergecap', ['-w', scratch('links.pcapng'), ...parts]);
    const fields = ['tcp.srcport', 'udp.srcport', 'tcp.dstport', 'udp.dstport', 'tcp.stream'];
    const rows = tshark(scratch('links.pcapng'), fields, '-o', 'ip.defragment:FALSE', '-o', 'ipv6.defragment:FALSE');
    const { marks } = await readTrace(scratch('links.pcapng'), { marks: 'flow,sport,dport' }).toArray();
    expect(rows).toHaveLength(parts.length * PACKETS.length);
    expect([...marks.sport]).toEqual(rows.map(([tcp, udp]) => Number(tcp || udp)));
    expect([...marks.dport]).toEqual(rows.map(([, , tcp, udp]) => Number(tcp || udp)));
    const pairs = rows.flatMap(([, , , , stream], row) => (stream ? [[stream, marks.flow[row]]] : []));
    expect([new Set(pairs.map(String)).size, new Set(pairs.map(([, flow]) => flow)).size]).toEqual([3, 3]);
  });

  /** A flow of every service and protocol, with frames of many sizes. `gap` is left in each TCP sequence. */
  function everyService(name, snaplen, gap = 0) {
    const services = [TCP, UDP].flatMap((protocol) =>
      [...SERVICES[protocol], OTHER_SERVICE].map((port) => [protocol, port]),
    );
    const rows = [...services, [1, 0], [58, 0], [47, 0], [NOT_IP, 0]].flatMap(([protocol, port], flow) => {
      const ends = [
        [flow, clientPort(5170 + flow)],
        [MAX_HOSTS - 1 - flow, port],
      ];
      const next = [2 ** 32 - 100, flow];
      const sizes = [54 + flow, 74, 54, 54, 54, 55, 56, 57, 58, 60, 66, 73, 100, 577, 1514, 9000, 54, 54];
      return sizes.map((size, at) => {
        const direction = at % 2;
        const flags = protocol !== TCP ? 0 : at === 0 ? SYN : ACK | (at === 1 ? SYN : at >= sizes.length - 2 ? FIN : 0);
        const [[src, sport], [dst, dport]] = direction ? ends.toReversed() : ends;
        const [seq, ack] = [next[direction], at === 0 ? 0 : next[1 - direction]];
        next[direction] += sequenceLength(size, flags) + (at === 8 ? gap : 0);
        return { size, direction, protocol, src, dst, sport, dport, flags, seq, ack };
      });
    });
    const column = (key) => Float64Array.from(rows, (row) => row[key]);
    const marks = Object.fromEntries(Object.keys(rows[0]).map((key) => [key, column(key)]));
    const [time, size] = [Float64Array.from(rows.keys(), (row) => row / 1000), Uint32Array.from(marks.size)];
    const [writer, out] = [pcapWriter({ kind: 'packets', start: 0, hasFlows: true }, { snaplen }), new ByteSink()];
    writer.encode(
      { kind: 'packets', start: 0, time, size, source: new Uint32Array(rows.length), marks },
      out,
      () => {},
    );
    return saved(name, Buffer.concat([writer.header(), out.written()]));
  }

  test('finds no fault in the frames of any service, whole or cut, and does find a gap', () => {
    const whole = everyService('whole.pcap');
    expect(faultsIn(whole)).toEqual([]);
    expect(faultsIn(everyService('cut.pcap', 96))).toEqual([]);
    expect(faultsIn(everyService('gap.pcap', 96, 1)).length).toBeGreaterThanOrEqual(SERVICES[TCP].length);
    expect(tshark(whole, ['ip.src', 'ip.dst', 'tcp.dstport'], '-c', '1')).toEqual([
      ['198.18.0.1', '198.19.255.254', '20'],
    ]);
  });

  let fitting;
  test.each([{ scale: 1 }, { scale: 3, snaplen: 96 }])(
    "finds no fault in a twin's pcap, and the flows that it lists: %j",
    async ({ scale, snaplen }) => {
      const twin = {
        ...(await (fitting ??= fit(busyCapture(3), { bin: '200ms', method: 'classes', workers: 1 }))),
        scale,
      };
      const options = { duration: 45, slice: '7s', seed: 1 };
      await generate(twin, options).toFile(scratch('twin.pcap'), { snaplen });
      expect(faultsIn(scratch('twin.pcap'))).toEqual([]);
      const { marks } = await generate(twin, { ...options, kind: 'flows' }).toArray();
      const rows = tshark(scratch('twin.pcap'), ['tcp.stream', 'tcp.flags']).filter(([stream]) => stream);
      const connections = marks.protocol.filter((protocol) => protocol === TCP).length;
      expect(new Set(rows.map(([stream]) => stream)).size).toBe(connections);
      for (const wanted of [SYN, SYN | ACK, FIN | ACK]) {
        expect(rows.filter(([, flags]) => (flags & (SYN | ACK | FIN)) === wanted).length).toBeGreaterThan(
          connections / 4,
        );
      }
    },
  );

  const python = pythonWith('numpy');
  async function expectSameScore(real, other) {
    const printed = JSON.parse(run(python, [join(ROOT, 'bench/baselines/flow_score.py'), real, other]));
    const { flows } = (await compare(real, other)).others[0].score;
    for (const [group, figures] of Object.entries(printed)) {
      expect(Object.keys(flows[group])).toEqual(Object.keys(figures));
      // The script rounds to three decimals.
      for (const name in figures) expect(Math.abs(flows[group][name] - figures[name]), name).toBeLessThan(0.000501);
    }
  }

  test.runIf(python)('gives flow_score.py the figures of the flow score', () =>
    expectSameScore(saved('a.pcap', busyCapture(1)), saved('b.pcap', busyCapture(2, 350, 4))),
  );

  test.runIf(python && hasData())('gives it those figures for real captures too', () =>
    expectSameScore(dataFile('flows-browsing.pcap.gz'), dataFile('flows-backbone.pcap.gz')),
  );
});
