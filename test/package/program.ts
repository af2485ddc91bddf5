// A user's program. It is compiled against the built declarations, and never run.
import { analyze, convert, fit, generate, readTrace, simulateQueue, sweep } from 'selfsim';
import type { FormatName, HurstEstimates, OpeningTrace, Trace, TraceFile, TraceKind, WholeTrace } from 'selfsim';

// A trace knows its kind, and is a trace of any kind too.
const noise = generate({ type: 'fgn' }, { samples: 1000 });
export const values: Float64Array = await noise.toArray();
export const traces: Trace[] = [noise, generate({ type: 'onoff' }), generate({ type: 'trains' })];
export const file: TraceFile = await readTrace('capture.pcap', { bin: '1s' });
export const whole = <Kind extends TraceKind>(trace: Trace<Kind>): Promise<WholeTrace<Kind>> => trace.toArray();
// @ts-expect-error: runs are not a series.
export const wrong: Trace<'series'> = generate({ type: 'onoff' });

// What one call gives, the next takes.
const summary = await noise.toFile('noise.npy');
generate(summary.model, { seed: summary.seed });
await sweep({ model: summary.model, keep: 'npy' });
const opening: OpeningTrace = readTrace('capture.pcap');
const packets = generate(await fit(opening, { bin: '1s' }), { duration: '1h', kind: 'packets' });
for (const traffic of [packets, await packets.toArray(), file, values]) await simulateQueue(traffic, { link: '1Gbps' });

export const miss: number | undefined = summary.correlation?.largestError;
export const format: FormatName = (await convert('noise.npy', 'noise.csv')).format;
export const hurst: HurstEstimates = analyze(values).hurst;

// A model that is kept as a constant has read-only lists.
const models = [
  { type: 'trains', sizes: [[64, 1]] },
  { type: 'mix', populations: [{ type: 'onoff' }] },
  { type: 'fgn', acf: [0.5], marginal: { probabilities: [0, 1], quantiles: [0, 1] } },
] as const;
for (const model of models) generate(model);

export const parsed: Trace = generate(summary.model, JSON.parse(''));
export const rows: Float64Array[] = await generate({ type: 'fgn' }, { paths: 2, samples: 10 }).toArray();
