// How closely `send` follows a trace, judged where the packets arrive: over UDP beside other senders, over HTTP, and
// by `compare` on a trace that `receive` recorded. It needs Linux, with tcpreplay, D-ITG, dumpcap and iproute2.
import { readFileSync } from 'node:fs';
import { compare, generate, readTrace, receive } from '../../index.js';
import { quantile } from '../../src/base/numeric/quantile.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import { inTurn, median, runSelfsim, scratchFile } from '../measure.js';
import {
  loadReplayers,
  type Packets,
  replay,
  type Replayer,
  REPLAYERS,
  replayOverHttp,
  writeCsv,
} from '../replayers.js';
import type { Settings, Suite, Table } from '../suite.js';

/** Packets or requests a second, and the p99 lateness in seconds that must be kept. */
const UDP = { rate: 20_000, lateness: 1e-3 };
const HTTP = { rate: 2000, lateness: 2e-3 };
/** The seconds of each run, and of each in the search for the highest rate. */
const SECONDS = { run: 10, search: 4 };
const MAX_REPEATS = 3;
/** The search doubles or halves the rate up to this many times. */
const SEARCH_STEPS = 3;

/** The bursts of `trains` reach seven times its mean rate, and `poisson` has none. */
const MODELS = ['trains', 'poisson'] as const;
type Model = (typeof MODELS)[number];

interface Judged {
  lost: number;
  /** In seconds. Each is NaN if any packet was lost. */
  p50: number;
  p99: number;
  max: number;
  /** The time from the first packet to the last, as a multiple of the trace's. */
  stretch: number;
}

/** The first packets of one trace of the model, stretched to the wanted mean rate. */
async function workload(type: Model, rate: number, seconds: number): Promise<Packets> {
  const count = Math.round(rate * seconds);
  const whole = await generate({ type }, { duration: count / 1e5, seed: 1 }).toArray();
  const [first, last] = [whole.time[0], whole.time[count - 1]];
  const time = whole.time.slice(0, count).map((at) => ((at - first) * seconds) / (last - first));
  return { time, size: whole.size.slice(0, count) };
}

/** The clocks have no common origin, so lateness is counted from that of the earliest packet. */
function judge(due: Float64Array, arrivals: Float64Array, lost = due.length - arrivals.length): Judged {
  if (lost !== 0 || arrivals.length !== due.length) return { lost, p50: NaN, p99: NaN, max: NaN, stretch: NaN };
  const delays = arrivals.map((at, row) => at - due[row]).sort();
  const [p50, p99, max] = [0.5, 0.99, 1].map((share) => quantile(delays, share) - delays[0]);
  const last = due.length - 1;
  return { lost, p50, p99, max, stretch: (arrivals[last] - arrivals[0]) / due[last] };
}

async function overUdp(tool: Replayer, { time }: Packets): Promise<Judged> {
  const { arrivals, receiverSummary } = await replay(tool);
  if (tool !== 'selfsim send') return judge(time, arrivals);
  return judge(time, arrivals, time.length - JSON.parse(readFileSync(receiverSummary, 'utf8')).received);
}

async function overHttp(packets: Packets): Promise<Judged> {
  return judge(packets.time, await replayOverHttp(packets));
}

function rowOf(runs: Judged[]): Record<string, number> {
  const middle = (name: keyof Judged): number => median(runs, (one) => one[name]);
  return {
    'lost, all runs': runs.reduce((sum, { lost }) => sum + lost, 0),
    'p50 (ms)': 1000 * middle('p50'),
    'p99 (ms)': 1000 * middle('p99'),
    'max (ms)': 1000 * middle('max'),
    "× the trace's length": middle('stretch'),
  };
}

/** From the target's rate, doubles it while no packet is lost and the lateness holds, or else halves it until that is so. */
async function highestRate(
  model: Model,
  target: typeof UDP,
  atTarget: Judged[],
  play: (packets: Packets) => Promise<Judged>,
): Promise<string | number> {
  const rises = median(atTarget, ({ p99 }) => p99) < target.lateness;
  let { rate } = target;
  for (let step = 0; step < SEARCH_STEPS; step++) {
    rate *= rises ? 2 : 1 / 2;
    const holds = (await play(await workload(model, rate, SECONDS.search))).p99 < target.lateness;
    if (holds !== rises) return rises ? rate / 2 : rate;
  }
  return rises ? `${rate} or more` : `under ${rate}`;
}

async function udp(model: Model, { repeats, scale }: Settings): Promise<Table> {
  const tools = Object.keys(REPLAYERS) as Replayer[];
  const packets = await workload(model, UDP.rate, SECONDS.run * scale);
  await loadReplayers(packets);
  const runs = await inTurn(
    Math.min(repeats, MAX_REPEATS),
    tools.map((tool) => () => overUdp(tool, packets)),
  );
  const rows = [];
  for (const [index, tool] of tools.entries()) {
    const play = (faster: Packets): Promise<Judged> => loadReplayers(faster).then(() => overUdp(tool, faster));
    rows.push({ tool, ...rowOf(runs[index]), 'highest rate held': await highestRate(model, UDP, runs[index], play) });
  }
  const target = 'p99 under 1 ms, no loss, and closer than D-ITG';
  return {
    title: `UDP lateness of ${model} at a mean of ${UDP.rate} packets a second for ${SECONDS.run * scale} s; one sending thread each (target: ${target})`,
    rows,
  };
}

async function http(model: Model, { repeats, scale }: Settings): Promise<Table> {
  const packets = await workload(model, HTTP.rate, SECONDS.run * scale);
  const [runs] = await inTurn(Math.min(repeats, MAX_REPEATS), [() => overHttp(packets)]);
  return {
    title: `HTTP lateness of ${model} at a mean of ${HTTP.rate} requests a second for ${SECONDS.run * scale} s, to a Node server on one thread (target: p99 under 2 ms)`,
    rows: [
      { tool: 'selfsim send', ...rowOf(runs), 'highest rate held': await highestRate(model, HTTP, runs, overHttp) },
    ],
  };
}

async function roundTrip(rate: number, { scale }: Settings): Promise<Table> {
  const packets = await workload('trains', rate, SECONDS.run * scale);
  const [file, output] = ['sent.csv', 'received.msgpack'].map(scratchFile);
  writeCsv(file, packets);
  const receiver = await receive({ listen: '127.0.0.1:0', output, idle: 2, duration: 30 + SECONDS.run * scale });
  const { peakMegabytes } = await runSelfsim(`send ${file} --to ${receiver.url}`);
  await receiver.summary;
  const { size } = (await readTrace(output).toArray()) as PacketsSlice;
  const { real, others } = await compare(file, [output]);
  const [sent, received] = [real.figures, others[0].figures];

  const row = (figure: string, before: number, after: number, isShare: boolean, target: number): Table['rows'][0] => {
    const difference = isShare ? after / before - 1 : after - before;
    return {
      figure,
      sent: before,
      received: after,
      difference,
      target,
      held: Math.abs(difference) <= target ? 'yes' : 'NO',
    };
  };
  const sameSizes = size.filter((bytes, index) => bytes === packets.size[index]).length;
  const rows = [
    row('packets', packets.size.length, size.length, false, 0),
    row('packets with their size', packets.size.length, sameSizes, false, 0),
    ...(['whittle', 'localWhittle'] as const).map((name) =>
      row(`H, ${name}`, sent.hurst?.[name] ?? NaN, received.hurst?.[name] ?? NaN, false, 0.02),
    ),
    ...(sent.link?.rate ?? [NaN]).map((rate, index) =>
      row(`needed Mbit/s, buffer ${index + 1}`, rate / 1e6, (received.link?.rate[index] ?? NaN) / 1e6, true, 0.05),
    ),
  ];
  return {
    title: `send, receive and compare on loopback at ${rate} packets a second; the sender's peak was ${Math.round(peakMegabytes)} MB`,
    rows,
  };
}

export const suite: Suite = async (settings) => {
  const tables: Table[] = [];
  for (const protocol of [udp, http]) for (const model of MODELS) tables.push(await protocol(model, settings));
  for (const rate of [UDP.rate, UDP.rate / 10]) tables.push(await roundTrip(rate, settings));
  return tables;
};
