// How twins, and the usual stand-ins for real traffic, load a link that serves by size. The judge is
// baselines/link_score.cpp, which shares no code with selfsim.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import seedrandom from 'seedrandom';
import { fit, type FitOptions, generate, type PacketsSlice, readTrace } from '../../index.js';
import { moments } from '../../src/analysis/descriptive.js';
import { percent } from '../../src/base/text.js';
import { modelText } from '../../src/twin/fit/twin-file.js';
import { bellcoreFile, NO_BELLCORE } from '../bellcore.js';
import { baselineFile, run, scratchFile } from '../measure.js';
import type { Suite, Table } from '../suite.js';

const TRACES: Record<string, FitOptions> = {
  'bc-paug89-first100k.TL': {},
  'azure-llm-conv.csv': { sizeColumn: 'ContextTokens' },
  'mooncake-conversation.jsonl.gz': { sizeColumn: 'input_length' },
  'vr-frames.csv.gz': {},
};
const TWINS = 100;
const FIGURES = ['rate 32', 'rate 256', 'rate 2048', 'delay 0.3', 'delay 0.5', 'delay 0.7'];

type Packets = Pick<PacketsSlice, 'time' | 'size'>;
type Maker = (seed: number, file: string) => Promise<unknown>;

function writeCsv(file: string, { time, size }: Packets): void {
  writeFileSync(file, Array.from(time, (each, row) => `${(each - time[0]).toFixed(9)},${size[row]}\n`).join(''));
}

async function score(real: string, make: Maker, twins: number): Promise<Record<string, string>> {
  const program = scratchFile('link_score');
  if (!existsSync(program)) await run('g++', ['-O2', '-o', program, baselineFile('link_score.cpp')]);
  const files = Array.from({ length: twins }, (_, index) => scratchFile(`twin-${index}.csv`));
  for (const [index, file] of files.entries()) await make(index + 1, file);
  const { rate, delay } = JSON.parse((await run(program, [real, ...files])).stdout);
  for (const file of files) rmSync(file);
  return Object.fromEntries([...rate, ...delay].map((error, index) => [FIGURES[index], percent(error)]));
}

/** Independent gaps with the trace's mean, and sizes drawn independently from the trace's. */
function renewal({ time, size }: Packets, gaps: 'exponential' | 'gamma'): Maker {
  const { mean, sd } = moments(time.subarray(1).map((each, row) => each - time[row]));
  const model = {
    type: 'renewal',
    sources: 1,
    gaps,
    meanGap: mean,
    ...(gaps === 'gamma' && { cv: sd / mean }),
  } as const;
  return async (seed, file) => {
    const twin = await generate(model, { duration: mean * time.length, seed }).toArray();
    const random = seedrandom(String(seed));
    writeCsv(file, { time: twin.time, size: twin.size.map(() => size[Math.floor(random() * size.length)]) });
  };
}

async function tableOf(name: string, folder: string, twins: number): Promise<Table> {
  const [file, real] = [join(folder, name), scratchFile('real.csv')];
  const packets = (await (await readTrace(file, TRACES[name])).toArray()) as PacketsSlice;
  writeCsv(real, packets);
  const rows: Table['rows'] = [];
  for (const [method, gaps] of [
    ['Poisson', 'exponential'],
    ['Gamma gaps', 'gamma'],
  ] as const) {
    rows.push({ method, 'bin (s)': '', ...(await score(real, renewal(packets, gaps), twins)), KB: '' });
  }
  const scores = new Map<string, Record<string, string>>();
  for (const method of ['counts', 'classes', 'resample', 'auto'] as const) {
    const model = await fit(file, { ...TRACES[name], method });
    const make: Maker = (seed, out) =>
      generate(model, { samples: model.fitted.bins, kind: 'packets', seed }).toFile(out);
    const text = modelText(model);
    if (!scores.has(text)) scores.set(text, await score(real, make, twins));
    rows.push({
      method: method === 'auto' ? `auto: ${model.method}` : method,
      'bin (s)': Number(model.interval),
      ...scores.get(text),
      KB: Math.round(text.length / 1000),
    });
  }
  return { title: `${name}: the error of the median of ${twins} twins`, rows };
}

export const suite: Suite = async ({ scale }) => {
  const bellcore = bellcoreFile();
  if (!bellcore) return [NO_BELLCORE];
  const tables = [];
  for (const name of Object.keys(TRACES)) tables.push(await tableOf(name, dirname(bellcore), Math.ceil(TWINS * scale)));
  return tables;
};
