// Logs and records at two lengths, ten times apart: the time must grow at most 13-fold, and the memory must stay flat,
// except for the JSON documents of iperf3 and Prometheus, which are read whole.
import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { inTurn, median, runSelfsim, scratchFile } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

const SHORT_ROWS = 100_000;
const GROWTH = 10;
const MAX_TIME_RATIO = 13;
const ROWS_PER_WRITE = 10_000;
const EPOCH = 1_709_510_400;

interface TextFormat {
  name: string;
  start?: string;
  row(index: number): string;
  separator: string;
  end?: string;
}

const size = (index: number): number => 40 + ((index * 7919) % 1461);

const REQUESTS: TextFormat = {
  name: 'requests.jsonl',
  row: (index) =>
    `{"time":${(index / 100).toFixed(2)},"size":${size(index)},"input_tokens":${size(index)},"output_tokens":${size(3 * index)}}`,
  separator: '\n',
};

const TEXT_FORMATS: TextFormat[] = [
  REQUESTS,
  {
    name: 'access.log',
    row(index) {
      const [, day, month, year, clock] = new Date(1000 * EPOCH + 10 * index).toUTCString().split(' ');
      return `192.0.2.1 - - [${day}/${month}/${year}:${clock} +0000] "GET /${index} HTTP/1.1" 200 ${size(index)} "-" "curl/8.5.0"`;
    },
    separator: '\n',
  },
  {
    name: 'iperf3.json',
    start: '{"start":{"connected":[]},"intervals":[',
    row: (index) =>
      `{"streams":[],"sum":{"start":${index},"end":${index + 1},"seconds":1,"bytes":${size(index)},"omitted":false}}`,
    separator: ',',
    end: '],"end":{}}',
  },
  {
    name: 'prometheus.json',
    start: '{"status":"success","data":{"resultType":"matrix","result":[{"metric":{"__name__":"packets"},"values":[',
    row: (index) => `[${EPOCH + index},"${size(index)}"]`,
    separator: ',',
    end: ']}]}}',
  },
];

function writeText({ name, start = '', row, separator, end = '\n' }: TextFormat, rows: number): string {
  const file = scratchFile(`${rows}-${name}`);
  writeFileSync(file, start);
  for (let first = 0; first < rows; first += ROWS_PER_WRITE) {
    const batch = Array.from({ length: Math.min(ROWS_PER_WRITE, rows - first) }, (_, index) => row(first + index));
    appendFileSync(file, (first > 0 ? separator : '') + batch.join(separator));
  }
  appendFileSync(file, end);
  return file;
}

/** Runs a command for the short and the long input. */
async function compare(
  job: string,
  lines: string[],
  longRows: number,
  repeats: number,
): Promise<Table['rows'][number]> {
  const runs = await inTurn(
    repeats,
    lines.map((line) => () => runSelfsim(line)),
  );
  const [short, long] = runs.map((each) => median(each, ({ seconds }) => seconds));
  const [shortPeak, longPeak] = runs.map((each) => median(each, ({ peakMegabytes }) => peakMegabytes));
  return {
    job,
    rows: longRows,
    'Mrows/s': longRows / long / 1e6,
    [`time × (at most ${MAX_TIME_RATIO})`]: long / short,
    'peak MB, short': shortPeak,
    'peak MB, long': longPeak,
  };
}

async function lengths({ repeats, scale }: Settings): Promise<Table> {
  const counts = [1, GROWTH].map((factor) => factor * Math.ceil(SHORT_ROWS * scale));
  const rows: Table['rows'] = [];
  const reading = (files: string[]): string[] => files.map((file) => `convert ${file} --bin 10s`);
  for (const format of TEXT_FORMATS) {
    const files = counts.map((count) => writeText(format, count));
    rows.push(await compare(`read ${format.name}`, reading(files), counts[1], repeats));
    if (format === REQUESTS) {
      const lines = files.map((file) => `convert ${file} --marks input_tokens,output_tokens --format mooncake`);
      rows.push(await compare('convert it to mooncake', lines, counts[1], repeats));
    }
    files.forEach((file) => rmSync(file));
  }
  const samples = counts.map((count) => GROWTH * count);
  for (const format of ['msgpack', 'parquet']) {
    const files = samples.map((count) => scratchFile(`${count}.${format}`));
    const writing = files.map(
      (file, index) => `generate mginf --samples ${samples[index]} --seed 1 --workers 1 -o ${file}`,
    );
    rows.push(await compare(`write ${format}, 1 worker`, writing, samples[1], repeats));
    const lines = files.map((file) => `convert ${file} --bin 1000`);
    rows.push(
      await compare(`read ${format}, ${Math.round(statSync(files[1]).size / 1e6)} MB`, lines, samples[1], repeats),
    );
  }
  return { title: `Input of two lengths, ${GROWTH} times apart; whole processes`, rows };
}

export const suite: Suite = async (settings) => [await lengths(settings)];
