// Each format written the plain way, a row at a time, from its description in docs/formats.md.

const lines = (rows, line) => Buffer.from(Array.from(rows, (value, row) => `${line(value, row)}\n`).join(''));

/** Whole seconds and the digits of the fraction, for a time of 0 or more. */
function stamp(time, epoch, decimals) {
  const [whole, fraction] = time.toFixed(decimals).split('.');
  return [BigInt(whole) + BigInt(epoch), fraction];
}

function table(block, separator, epoch) {
  if (block.kind === 'series') return lines(block.value, (value) => (Object.is(value, -0) ? '-0' : value));
  if (block.kind === 'runs')
    return lines(block.duration, (run, row) => [(block.firstState + row) % 2, run].join(separator));
  return lines(block.time, (time, row) => [stamp(time, epoch, 9).join('.'), block.size[row]].join(separator));
}

function jsonl(block, { epoch = 0 }) {
  const keys = { series: ['value'], runs: ['state', 'duration'], packets: ['time', 'size'] }[block.kind];
  const rows = table(block, ',', epoch).toString().split('\n').slice(0, -1);
  return lines(rows, (row) => `{${row.split(',').map((cell, column) => `"${keys[column]}":${cell}`)}}`);
}

export function npyRecords({ time, size, firstState, duration }, epoch) {
  const records = Array.from(time ?? duration, (value, row) => {
    const record = Buffer.alloc(time ? 12 : 9);
    if (time) record.writeUint32LE(size[row], record.writeDoubleLE(epoch + value));
    else record.writeBigInt64LE(BigInt(value), record.writeUint8((firstState + row) % 2));
    return record;
  });
  return Buffer.concat(records);
}

function checksum(bytes) {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum = (sum + bytes.readUint16BE(at)) % 0xffff;
  return (0xffff - sum) % 0xffff;
}

/** All that follows these headers is zeros, which add nothing to a checksum. */
function frameHeaders(length, source) {
  const host = Math.floor(source / 16384);
  const network = [[192, 0, 2], [198, 51, 100], [203, 0, 113]][Math.floor(host / 254)]; // prettier-ignore
  const ip = Buffer.from([0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, 17, 0, 0, ...network, 1 + (host % 254), 203, 0, 113, 254]);
  ip.writeUint16BE(Math.min(length - 14, 65535), 2);
  ip.writeUint16BE(checksum(ip), 10);
  const udp = Buffer.alloc(8);
  udp.writeUint16BE(source % 16384 === 5176 ? 49151 : 49152 + (source % 16384), 0);
  udp.writeUint16BE(9, 2);
  udp.writeUint16BE(ip.readUint16BE(2) - 20, 4);
  udp.writeUint16BE(checksum(Buffer.from([...ip.subarray(12), 0, 17, udp[4], udp[5], ...udp])) || 0xffff, 6);
  return Buffer.concat([Buffer.from('00005e00530200005e0053010800', 'hex'), ip, udp]);
}

function words(values, order) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes[`writeUint32${order}`](Number(value), 4 * index));
  return bytes;
}

function pcap({ time, size, source }, { epoch = 0, snaplen = 262144, precision = 'ns', stripFcs }) {
  const magic = Buffer.from(precision === 'ns' ? '4d3cb2a102000400' : 'd4c3b2a102000400', 'hex');
  const records = Array.from(time).flatMap((seconds, row) => {
    const length = Math.max(42, size[row] - (stripFcs ? 4 : 0));
    const frame = Buffer.alloc(Math.min(length, snaplen));
    frameHeaders(length, source[row]).copy(frame);
    return [words([...stamp(seconds, epoch, precision === 'ns' ? 9 : 6), frame.length, length], 'LE'), frame];
  });
  return Buffer.concat([magic, words([0, 0, snaplen, 1], 'LE'), ...records]);
}

const ticks = (times, start, perSecond) => Array.from(times, (time) => Math.round((time - start) * perSecond));
const gaps = (...args) => ticks(...args).map((tick, row, all) => tick - (all[row - 1] ?? 0));
const milliseconds = (times, start) => ticks(times, start, 1e9).map((tick) => Math.max(1, Math.ceil(tick / 1e6)));

function mahimahi({ time, size }, { start = 0 }) {
  const opportunities = [];
  let bytes = 0;
  milliseconds(time, start).forEach((millisecond, row) => {
    bytes += size[row];
    while (opportunities.length < Math.floor(bytes / 1504)) opportunities.push(millisecond);
  });
  return lines(opportunities, String);
}

const HEADINGS = { runs: 'state,duration\n', packets: 'time,size\n', series: 'value\n' };

export const ORACLES = {
  jsonl,
  csv: (block, { epoch = 0 }) => Buffer.concat([Buffer.from(HEADINGS[block.kind]), table(block, ',', epoch)]),
  txt: (block, { epoch = 0 }) => table(block, ' ', epoch),
  pcap,
  ns2: ({ time, size }, { start = 0 }) =>
    words(
      gaps(time, start, 1e6).flatMap((gap, row) => [gap, size[row]]),
      'BE',
    ),
  ns3: ({ time, size }, { start = 0 }) =>
    lines(milliseconds(time, start), (ms, row) => `${row + 1} P ${ms} ${size[row]}`),
  mahimahi,
  ditg: ({ time }, { start = 0 }) => lines(gaps(time, start, 1e9), (gap) => (Math.max(gap, 1) / 1e6).toFixed(6)),
  'ditg-sizes': ({ size }) => lines(size, (bytes) => Math.min(Math.max(bytes, 16), 64000)),
  bellcore: ({ time, size }, { epoch = 0 }) =>
    lines(time, (seconds, row) => `${stamp(seconds, epoch, 6).join('.').padStart(12)}${`${size[row]}`.padStart(6)} `),
};
