import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { convert } from '../../commands/convert/convert.js';
import { readTrace } from '../../commands/open/read-trace.js';
import { RecentFlows, REMEMBERED_FLOWS } from '../../src/trace/flows.js';
import { inChunks, pack, pcapng } from '../io/support.js';
import { scratchFolder } from '../support/environment.js';
import { capture, ethernet, ipv4, LINKS, PACKETS, tcp } from './frames.js';

const scratch = scratchFolder();
const MARKS = ['flow', 'direction', 'protocol', 'sport', 'dport'];
const FILE = capture(PACKETS.map(([ip]) => ethernet(ip)));

async function rowsOf(file, options = {}) {
  const { time, marks } = await readTrace(file, { marks: MARKS, ...options }).toArray();
  return Array.from(time, (_, row) => MARKS.map((name) => marks[name][row]));
}

describe("a captured packet's flow", () => {
  it.each(Object.keys(LINKS))('is read over %s', async (name) => {
    const [type, frame] = LINKS[name];
    const file = capture(
      PACKETS.map(([ip]) => frame(ip)),
      type,
    );
    expect(await rowsOf(inChunks(file, 100))).toEqual(PACKETS.map(([, ...row]) => row));
  });

  it('is read as far as its headers were captured, wherever they are cut', async () => {
    const frame = ethernet(ipv4(1, 2, 6, tcp(50000, 80)));
    const cuts = Array.from({ length: frame.length }, (_, bytes) => ({ frame: frame.subarray(0, bytes), size: 99 }));
    const expected = cuts.map((_, bytes) =>
      bytes < 34 ? [0, 0, -1, 0, 0] : bytes < 38 ? [1, 0, 6, 0, 0] : [2, 0, 6, 50000, 80],
    );
    expect(await rowsOf(capture(cuts))).toEqual(expected);
    for (const [type, link] of Object.values(LINKS)) {
      const frames = PACKETS.flatMap(([ip]) => Array.from(link(ip), (_, bytes) => link(ip).subarray(0, bytes + 1)));
      expect(await rowsOf(capture(frames, type))).toHaveLength(frames.length);
    }
  });

  it('is one for all frames that are not IP, which are kept and counted', async () => {
    const arp = Buffer.concat([Buffer.alloc(12), pack(false, [2, 0x0806]), Buffer.alloc(28, 0x45)]);
    const { rows, read } = await convert(capture([arp, ethernet(PACKETS[0][0]), arp]), scratch('a.csv'), {
      marks: 'flow',
    });
    expect([rows, read]).toEqual([3, expect.stringContaining('2 packets with no readable IP header')]);
    expect(readFileSync(scratch('a.csv'), 'utf8')).toBe(
      'time,size,flow\n0.000000000,42,0\n0.001000000,54,1\n0.002000000,42,0\n',
    );
  });

  it('stays with each segment of an offloaded frame', async () => {
    const frames = [ethernet(PACKETS[2][0]), { frame: ethernet(PACKETS[0][0]), size: 54 + 3 * 1460 }];
    expect((await rowsOf(capture(frames), { segment: 1500 })).map(([flow]) => flow)).toEqual([0, 1, 1, 1]);
  });

  it('is forgotten only after many others have sent, and each ends once', () => {
    const ended = [];
    const flows = new RecentFlows((value) => ended.push(value));
    flows.add(-1, 'long');
    for (let flow = 0; flow < 3 * REMEMBERED_FLOWS; flow++) {
      flows.add(flow, flow);
      if (flow % REMEMBERED_FLOWS === 0) expect(flows.get(-1)).toBe('long');
    }
    expect([flows.get(0), ended.includes('long')]).toEqual([undefined, false]);
    expect(ended.length).toBeGreaterThanOrEqual(REMEMBERED_FLOWS);
    flows.end();
    expect([ended.length, new Set(ended).size]).toEqual([3 * REMEMBERED_FLOWS + 1, 3 * REMEMBERED_FLOWS + 1]);
  });
});

describe('`where` on a capture', () => {
  const kept = async (file, where) => {
    const { time } = await readTrace(file, { where }).toArray();
    return Array.from(time, (seconds) => Math.round(1000 * seconds));
  };

  it.each([
    [['protocol=TCP'], [0, 1, 3, 11, 12]],
    [
      ['protocol=icmp', 'protocol=50'],
      [8, 9, 10, 15],
    ],
    [
      ['protocol=tcp', 'dport!=80'],
      [1, 12],
    ],
    [['sport=7000'], [5]],
    [['src=10.0.1.44'], [8]],
    [['dst=10.0.1.0/24'], [9, 10]],
    [
      ['src=10.0.0.3/31', 'protocol!=udp'],
      [0, 15],
    ],
    [['src!=0.0.0.0/0'], [11, 12, 13, 14]],
    [['src=2001:DB8::2/127'], [11, 13, 14]],
    [['dst=2001:db8:0:0:0:0:0.0.0.2'], [12]],
  ])('%j keeps the packets %j', async (where, packets) => {
    expect(await kept(FILE, where)).toEqual(packets);
  });

  it('knows an interface by its number and by its name', async () => {
    const { section, link, packet } = pcapng(false);
    const named = link([2, 4, 0x65746831]);
    const file = Buffer.concat([
      section(),
      link(),
      named,
      packet(0, 0n, 60),
      packet(1, 1000n, 60),
      packet(0, 2000n, 60),
    ]);
    expect([await kept(file, 'interface=0'), await kept(file, 'interface=eth1')]).toEqual([[0, 2], [1]]);
  });

  it.each([
    ['port=80', /no column "port".*protocol, src, dst, sport, dport or interface/],
    ['src=10.0.0.0/33', /an address or a prefix/],
    ['src=example.org', /an address or a prefix/],
    ['dport=https', /a number from 0 to 65535/],
    ['protocol=quic', /tcp, udp/],
    ['dport=1', /none of its 16 packets matches/],
  ])('refuses %s', async (where, message) => {
    await expect(kept(FILE, where)).rejects.toThrow(message);
  });
});

describe('the flows of a capture', () => {
  it('are listed as they begin, and the list reads back as it is', async () => {
    expect(await convert(FILE, scratch('flows.csv'), { kind: 'flows' })).toMatchObject({ kind: 'flows', rows: 11 });
    const text = readFileSync(scratch('flows.csv'), 'utf8');
    expect(text.split('\n').slice(0, 4)).toEqual([
      'time,source,destination,size,duration,packets,protocol,sport,dport',
      '0.000000000,0,1,116,0.001,2,6,50000,80',
      '0.002000000,0,1,84,0.004,2,17,50000,80',
      '0.003000000,1,0,54,0,1,6,50000,80',
    ]);
    await convert(scratch('flows.csv'), scratch('again.csv'));
    expect(readFileSync(scratch('again.csv'), 'utf8')).toBe(text);
  });

  it('cannot come from a table of packets, nor go into a pcap', async () => {
    const table = Buffer.from('time,size\n0,60\n1,60\n');
    await expect(convert(table, scratch('no.csv'), { kind: 'flows' })).rejects.toThrow('only a capture');
    await expect(convert(FILE, scratch('no.pcap'), { kind: 'flows' })).rejects.toThrow('pcap cannot hold flows');
  });
});
