// No test here asserts how late a packet was: bench/suites/send.ts measures that.
import { createSocket } from 'node:dgram';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { generate, readTrace, receive, send } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { closedPort, LOOPBACK, steady, udpServer } from '../../wire/support.js';

const path = scratchFolder();
const listen = `${LOOPBACK}:0`;
const MODEL = { type: 'trains', link: '10Mbps' };
const untilCount = (list, count) => vi.waitFor(() => expect(list).toHaveLength(count), { timeout: 30_000 });

describe('send over UDP', () => {
  test('makes a datagram of each packet, with its size, sequence number and due time, and no other', async () => {
    const { url, datagrams } = await udpServer();
    const trace = { time: [7, 7, 7.001, 7.0125], size: [64, 1518, 20, 70_000] };
    const summary = await send(trace, { to: url, output: path('udp.csv') });
    await untilCount(datagrams, 4);
    const fields = (payload) => [payload.toString('latin1', 0, 2), payload.readUIntBE(6, 6), payload.readUIntBE(12, 6)];
    expect(datagrams.map((payload) => [...fields(payload), payload.length])).toEqual([
      ['s1', 0, 0, 18],
      ['s1', 1, 0, 1472],
      ['s1', 2, 1000, 18],
      ['S1', 3, 12_500, 65_507],
    ]);
    expect(summary).toMatchObject({ ended: 'complete', sent: 4, failed: 0, bytes: 64 + 1518 + 64 + 65_553 });
    expect(summary.warnings.join('\n')).toMatch(/^1 .* cut to 65,553[^]*^1 .* lengthened to 64[^]*^1 .* MTU of 1500/m);
    expect(readFileSync(path('udp.csv'), 'utf8')).toMatch(/^time,size,sequence,lateness,error\n(.*\n){3}0.0125/);
  });

  test("takes a capture's sizes as frames without a checksum, unless `overhead` says otherwise", async () => {
    const { url, datagrams } = await udpServer();
    await generate({ type: 'poisson', rate: 1000, sizes: 1514 }, { duration: 1, seed: 1 }).toFile(path('a.pcap'));
    await send(path('a.pcap'), { to: url, limit: 1 });
    await send(path('a.pcap'), { to: url, limit: 1, overhead: 0, keepGoing: true });
    await untilCount(datagrams, 2);
    expect(datagrams.map(({ length }) => length)).toEqual([1472, 1514]);
    const { plan } = await send(path('a.pcap'), { to: url, scale: 2, limit: 1, workers: 1, dryRun: true });
    expect(plan.overhead).toBe(42);
  });

  // The link types and their headers are those of tcpdump.org/linktypes.html.
  test.each([
    ['Linux cooked', 113, '00'.repeat(14) + '0800'],
    ['Linux cooked, version 2', 276, '0800' + '00'.repeat(18)],
    ['Ethernet with a VLAN tag', 1, '00'.repeat(12) + '810000070800'],
    ['Ethernet with two tags', 1, '00'.repeat(12) + '88a80001810000070800'],
    ['raw IP', 101, ''],
    ['BSD loopback', 0, '02000000'],
  ])('an IP packet of 1500 bytes in a capture of %s stays one', async (_name, linkType, linkHeader) => {
    const { url, datagrams } = await udpServer();
    const frame = Buffer.concat([Buffer.from(`${linkHeader}45`, 'hex'), Buffer.alloc(1499)]);
    const words = Uint32Array.of(0xa1b2c3d4, 0x40002, 0, 0, 65_535, linkType, 1, 0, frame.length, frame.length);
    writeFileSync(path('link.pcap'), Buffer.concat([Buffer.from(words.buffer), frame]));
    await send(path('link.pcap'), { to: url });
    await untilCount(datagrams, 1);
    expect(datagrams[0]).toHaveLength(1472);
  });

  test('a capture has one overhead, so an untagged frame among tagged ones goes 4 bytes short and none too long', async () => {
    const { url, datagrams } = await udpServer();
    const records = ['0800', '810000070800'].flatMap((types) => {
      const frame = Buffer.concat([Buffer.alloc(12), Buffer.from(`${types}45`, 'hex'), Buffer.alloc(1499)]);
      return [Buffer.from(Uint32Array.of(1, 0, frame.length, frame.length).buffer), frame];
    });
    const header = Buffer.from(Uint32Array.of(0xa1b2c3d4, 0x40002, 0, 0, 65_535, 1).buffer);
    await send(Buffer.concat([header, ...records]), { to: url, spread: false });
    await untilCount(datagrams, 2);
    expect(datagrams.map(({ length }) => length)).toEqual([1468, 1472]);
  });

  test('states its plan first, and sends nothing in a dry run or if `onStart` throws', async () => {
    const { url: to, datagrams } = await udpServer();
    const trace = { time: [0, 0.01, 0.02, 2], size: [125, 125, 125, 125] };
    const plan = { to, isWhole: true, packets: 4, seconds: 2, rate: 1.5, peakRate: 30, bitRate: 1500, overhead: 46 };
    const output = path('dry.csv');
    expect(await send(trace, { to, output, dryRun: true })).toMatchObject({ ended: 'dry-run', sent: 0, plan });
    const onStart = (stated) => {
      expect(stated).toMatchObject(plan);
      throw new Error('declined');
    };
    await expect(send(trace, { to, output, onStart })).rejects.toThrow('declined');
    await send(steady(1, 0, 500), { to });
    await untilCount(datagrams, 1);
    expect([datagrams[0].length, existsSync(output)]).toEqual([454, false]);
  });

  test('stops at a refused port and says so, unless it is to keep going', async () => {
    const to = await closedPort(udpServer);
    const stopped = await send(steady(2000, 0.01), { to });
    expect(stopped).toMatchObject({ ended: 'unreachable', problem: expect.stringContaining('nothing listens there') });
    expect(stopped.sent + stopped.failed).toBeLessThan(2000);
    expect(await send(steady(20, 1e-4), { to, keepGoing: true })).toMatchObject({ ended: 'complete', sent: 20 });
  });

  test('when aborted, counts and keeps exactly what it sent', async () => {
    const { url, socket, datagrams } = await udpServer();
    const stop = new AbortController();
    socket.on('message', () => datagrams.length === 5 && stop.abort());
    const summary = await send(steady(3000, 0.01), { to: url, signal: stop.signal, output: path('cut.jsonl') });
    expect(summary.ended).toBe('interrupted');
    await untilCount(datagrams, summary.sent);
    expect(readFileSync(path('cut.jsonl'), 'utf8').trim().split('\n')).toHaveLength(summary.sent);
  });

  test('says that it could not keep up with more than any machine can send', async () => {
    const { url } = await udpServer();
    const summary = await send(steady(3000, 1e-9, 64), { to: url, tolerance: '10us' });
    expect(summary).toMatchObject({
      sent: 3000,
      keptUp: false,
      warnings: [expect.stringMatching(/^could not keep up/)],
    });
  });

  test('reads a bounded part of a long trace ahead', async () => {
    const { url: to } = await udpServer();
    const stop = new AbortController();
    let plan;
    const onStart = (stated) => ((plan = stated), stop.abort());
    const summary = await send({ type: 'poisson', rate: 1e4 }, { to, limit: 1e12, signal: stop.signal, onStart });
    expect(plan).toMatchObject({ isWhole: false, rate: expect.closeTo(1e4, -3) });
    expect(summary).toMatchObject({ ended: 'interrupted', sent: 0 });
  });

  test('sends nothing of a file that is damaged near its beginning', async () => {
    const { url: to } = await udpServer();
    writeFileSync(path('damaged.csv'), `time,size\n${steady(500, 0.5).time.join(',64\n')},64\n500,sixty\n`);
    const onStart = vi.fn();
    await expect(send(path('damaged.csv'), { to, onStart, limit: 1000, speed: 1e4 })).rejects.toThrow('line 502');
    expect(onStart).not.toHaveBeenCalled();
  });

  test('ends with a summary if something fails on the way', async () => {
    const { url: to, datagrams } = await udpServer();
    const onProgress = () => {
      throw new Error('the display is gone');
    };
    const summary = await send({ time: [0, 30], size: [64, 64] }, { to, onProgress });
    expect(summary).toMatchObject({ ended: 'failed', problem: 'the display is gone', sent: 1 });
    await untilCount(datagrams, 1);
  });

  test.each([
    [{ duration: 0.025 }, 3, 0.02],
    [{ limit: 2 }, 2, 0.01],
    [{ speed: 10 }, 100, 0.099],
  ])('%j chooses what is sent', async (options, packets, seconds) => {
    const { plan } = await send(steady(100, 0.01), { to: (await udpServer()).url, dryRun: true, ...options });
    expect(plan).toMatchObject({ packets, seconds: expect.closeTo(seconds, 9) });
  });

  test('takes runs, a series and a model file as packets', async () => {
    const options = { to: (await udpServer()).url, dryRun: true };
    const packetsOf = async (traffic, more) => (await send(traffic, { ...options, ...more })).plan.packets;
    expect(await packetsOf([3, 0, 4], { interval: '10ms' })).toBe(7);
    const runs = generate({ type: 'onoff' }, { slots: 1000, seed: 1 });
    const { state, duration } = await runs.toArray();
    expect(await packetsOf(runs)).toBe(sum(duration.filter((_, run) => state[run])));
    writeFileSync(path('model.json'), JSON.stringify(MODEL));
    const { time } = await generate(MODEL, { duration: 1, seed: 2 }).toArray();
    expect(await packetsOf(path('model.json'), { duration: 1, seed: 2 })).toBe(time.length);
    expect(await packetsOf(generate(MODEL, { seed: 2 }), { limit: 9 })).toBe(9);
  });

  test.each([
    [steady(1, 0), { to: undefined }, 'no default destination'],
    [MODEL, {}, 'a model may never end'],
    [generate(MODEL), {}, 'this trace may never end'],
    [Readable.from([Buffer.from('time,size\n0,64\n1,64\n')]), {}, 'a pipe or a stream may never end'],
    [{ time: [0, 1] }, {}, 'no sizes'],
    [{ time: [], size: [] }, {}, /no (packets|values)|empty/],
    [steady(1, 0), { body: 'x' }, '`body` is for HTTP'],
    [MODEL, { limit: 1, column: 2 }, '`column` does not apply to trains'],
    [steady(1, 0), { output: 'results.pcap' }, 'pcap cannot hold the results'],
    ['trace.csv', { output: 'trace.csv' }, 'must not be the file that is read'],
  ])('refuses bad input %#', async (traffic, options, message) => {
    const { url: to } = await udpServer();
    await expect(send(traffic, { to, ...options })).rejects.toThrow(message);
  });
});

describe('receive', () => {
  test("records a model's trace with the same count and sizes", async () => {
    const receiver = await receive({ listen, output: path('received.msgpack') });
    const sent = await send(MODEL, { to: receiver.url, duration: 0.2, seed: 1 });
    const { size } = await generate(MODEL, { duration: 0.2, seed: 1 }).toArray();
    const totals = { received: size.length, bytes: sum(size), lost: 0, duplicates: 0, senders: 1 };
    expect(await receiver.summary).toMatchObject({ ended: 'complete', ...totals, warnings: [] });
    expect(sent).toMatchObject({ sent: size.length, bytes: sum(size), seed: '1' });
    expect((await readTrace(path('received.msgpack')).toArray()).size.sort()).toEqual(size.sort());
  });

  test('counts what a relay drops, swaps, repeats and adds, and says when the end was lost', async () => {
    const relay = await udpServer();
    await send(steady(10, 1e-4), { to: relay.url });
    await untilCount(relay.datagrams, 10);
    const receiver = await receive({ listen, idle: '0.5s' });
    const payloads = [
      ...[0, 1, 4, 3, 4, 6, 7].map((row) => relay.datagrams[row]),
      Buffer.from('a stray datagram, long enough'),
    ];
    for (const payload of payloads) relay.socket.send(payload, Number(new URL(receiver.url).port), LOOPBACK);
    const summary = await receiver.summary;
    expect(summary).toMatchObject({
      ended: 'idle',
      received: 6,
      lost: 2,
      lossRate: 0.25,
      reordered: 1,
      duplicates: 1,
      ignored: 1,
    });
    expect(summary.warnings[0]).toMatch(/last packet of the sender did not come/);
  });

  test('listens only where it is told, and when stopped with nothing leaves an older file alone', async () => {
    await expect(receive({})).rejects.toThrow('`listen` is missing, and there is no default');
    await expect(receive({ listen: '9000' })).rejects.toThrow('must be HOST:PORT');
    await expect(receive({ listen: ':9000' })).rejects.toThrow('must be HOST:PORT');
    writeFileSync(path('old.csv'), 'time,size\n0,60\n');
    const stop = new AbortController();
    const { url, summary } = await receive({ listen, output: path('old.csv'), signal: stop.signal });
    await expect(receive({ listen: url, output: path('old.csv') })).rejects.toThrow('another program listens there');
    if (process.platform === 'linux') {
      // A socket on every interface would hold this other loopback address too.
      const other = createSocket('udp4');
      await new Promise((resolve, reject) =>
        other.on('error', reject).bind(Number(new URL(url).port), '127.0.0.2', resolve),
      );
      other.close();
    }
    stop.abort();
    expect(await summary).toMatchObject({ ended: 'interrupted', received: 0, delayVariation: { max: null } });
    expect(readFileSync(path('old.csv'), 'utf8')).toBe('time,size\n0,60\n');
    expect(await (await receive({ listen, duration: '10ms' })).summary).toMatchObject({ ended: 'duration' });
  });
});
