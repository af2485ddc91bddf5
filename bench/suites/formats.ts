// Each writer beside msgpack on the same trace, and the memory that packets take.
import { statSync } from 'node:fs';
import { FORMATS } from '../../src/formats/choose.js';
import { type Generation, phaseShares, runGenerate } from '../generation.js';
import { inTurn, median, scratchFile } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

/** txt has the writer of csv. */
const ANY_KIND = ['msgpack', 'npy', 'csv', 'jsonl', 'parquet'];
/** mooncake needs marks, and is measured in the suite `records`. */
const PACKETS_ONLY = Object.entries(FORMATS).flatMap(([format, { kinds }]) =>
  kinds.join() === 'packets' && format !== 'mooncake' ? format : [],
);

/** msgpack comes first in each. */
const TRACES = [
  { model: 'trains --duration', length: 300, formats: [...ANY_KIND, 'pcap --snaplen 64', ...PACKETS_ONLY] },
  { model: 'onoff --slots', length: 1e9, formats: ANY_KIND },
  { model: 'fgn --samples', length: 4e7, formats: ANY_KIND },
  { model: 'mginf --samples', length: 4e7, formats: ANY_KIND },
];
/** The share of a trace that is written to a file, to learn the bytes of a row. */
const SAMPLED = 1 / 500;

async function bytesPerRow(line: string): Promise<number> {
  const file = scratchFile('sample');
  const { summary } = await runGenerate(`${line} -o ${file}`);
  return statSync(file).size / summary.rows;
}

async function speed({ model, length, formats }: (typeof TRACES)[number], settings: Settings): Promise<Table> {
  const workers = settings.workers.at(-1);
  const line = (format: string, share: number): string =>
    `${model} ${Math.ceil(length * share)} --workers ${workers} --format ${format}`;
  const runs = await inTurn<Generation>(
    settings.repeats,
    formats.map((format) => () => runGenerate(line(format, settings.scale))),
  );
  const rates = runs.map((each) => median(each, ({ summary, seconds }) => summary.rows / seconds));
  const rows: Table['rows'] = [];
  for (const [index, format] of formats.entries()) {
    rows.push({
      format,
      'Mrows/s': rates[index] / 1e6,
      '× msgpack': rates[index] / rates[0],
      'MB/s': (rates[index] * (await bytesPerRow(line(format, SAMPLED)))) / 1e6,
      encode: phaseShares(runs[index]).encode,
      'peak MB': median(runs[index], ({ peakMegabytes }) => peakMegabytes),
    });
  }
  return { title: `Writing ${model.split(' ')[0]} to the null device on ${workers} workers; whole processes`, rows };
}

/** A longer trace meets longer trains. At a shape of 1.05, some fill many slices. */
async function memory({ workers, scale }: Settings): Promise<Table> {
  const rows: Table['rows'] = [];
  for (const trace of ['trains', 'trains --on-shape 1.05']) {
    for (const seconds of [100, 10_000].map((duration) => duration * scale)) {
      const row: Table['rows'][number] = { trace, seconds };
      for (const format of ['msgpack', 'pcap --snaplen 64', 'pcap']) {
        const run = await runGenerate(`${trace} --duration ${seconds} --workers ${workers.at(-1)} --format ${format}`);
        row[format] = run.peakMegabytes;
      }
      rows.push(row);
    }
  }
  return { title: `Peak MB of packets by length and format, on ${workers.at(-1)} workers`, rows };
}

export const suite: Suite = async (settings) => {
  const tables = [];
  for (const trace of TRACES) tables.push(await speed(trace, settings));
  return [...tables, await memory(settings)];
};
