// The figures by which speed is judged, for one worker and for the most.
import { readFileSync, rmSync } from 'node:fs';
import type { TwinModel } from '../../index.js';
import { dataFile } from '../bellcore.js';
import { type Generation, runGenerate } from '../generation.js';
import { COMMAND, inTurn, median, run, runSelfsim, scratchFile } from '../measure.js';
import { nativeProgram, runFftwBaseline, runHeapBaseline, runTrainsBaseline } from '../native-baselines.js';
import type { Settings, Suite, Table } from '../suite.js';
import { costOfSlice, predictedSpeedUp } from './scaling.js';

const MANY_WORKERS = 64;
const DATA = { packets: 'bc-paug89-first100k.TL', requests: 'azure-llm-conv.csv' };

/** Runs the jobs in turn, and returns the median of each under its name. */
async function medians(repeats: number, jobs: Record<string, () => Promise<number>>): Promise<Record<string, number>> {
  const results = await inTurn(repeats, Object.values(jobs));
  return Object.fromEntries(Object.keys(jobs).map((name, index) => [name, median(results[index], Number)]));
}

/** The command line of about so many packets from a twin of the method `classes`. */
async function twinLine(file: string, packets: number): Promise<string> {
  const twin = scratchFile('twin.json');
  await runSelfsim(`fit ${file} --method classes -o ${twin}`);
  const { fitted }: TwinModel = JSON.parse(readFileSync(twin, 'utf8'));
  return `${twin} --samples ${Math.ceil(packets / fitted.mean)} --kind packets --format msgpack`;
}

async function ratios({ workers, repeats, scale }: Settings): Promise<Table> {
  const counts = [...new Set([1, Math.max(...workers)])];
  const size = (length: number): number => Math.ceil(length * scale);
  const [packets, requests] = Object.values(DATA).map(dataFile);
  const twin = packets && (await twinLine(packets, 4e7 * scale));
  await Promise.all([nativeProgram('heap'), nativeProgram('trains')]);

  // Each job returns a rate.
  const jobs: Record<string, () => Promise<number>> = {
    heap: async () => (await runHeapBaseline(size(1e9))).slotsPerSecond,
    native: () => runTrainsBaseline(size(300)),
    fftw: () => runFftwBaseline(size(1e8)),
  };
  for (const count of counts) {
    const add = (name: string, line: string, amount: 'length' | 'rows'): void => {
      jobs[name + count] = () =>
        runGenerate(`${line} --workers ${count}`).then((done) => done.summary[amount] / done.seconds);
    };
    add('onoff', `onoff --slots ${size(2e10)} --format msgpack`, 'length');
    add('short', `onoff --slots ${size(5e9)} --format msgpack`, 'length');
    add('trains', `trains --duration ${size(2000)} --format msgpack`, 'rows');
    add('fgn', `fgn --samples ${size(5e8)} --format npy`, 'rows');
    add('mginf', `mginf --samples ${size(4e7)} --mean 16384 --format npy`, 'rows');
    for (const format of ['csv', 'jsonl', 'parquet'])
      add(format, `trains --duration ${size(300)} --format ${format}`, 'rows');
    if (twin) add('twin', twin, 'rows');
    if (requests)
      jobs[`fit${count}`] = async () => 1 / (await runSelfsim(`fit ${requests} --workers ${count}`)).seconds;
  }
  const rates = await medians(repeats, jobs);

  const row = (figure: string, name: string, valueOf: (rate: number, count: number) => number): Table['rows'][0] => {
    const cell = (count: number): number | string =>
      name + count in rates ? valueOf(rates[name + count], count) : 'needs SELFSIM_DATA';
    return { figure, ...Object.fromEntries(counts.map((count) => [`on ${count}`, cell(count)])) };
  };
  const rows = [
    row('onoff, 2e10 slots: Mslots/s', 'onoff', (rate) => rate / 1e6),
    row('  × heap.cpp', 'onoff', (rate) => rate / rates.heap),
    row('trains, 2000 s: Mpackets/s', 'trains', (rate) => rate / 1e6),
    row('  × trains.cpp', 'trains', (rate) => rate / rates.native),
    row('fgn, 5e8 samples: Msamples/s', 'fgn', (rate) => rate / 1e6),
    row('  × fgn_fftw.cpp, whose paths end at 65,536', 'fgn', (rate) => rate / rates.fftw),
    row('Speed-up of onoff, 5e9 slots', 'short', (rate) => rate / rates.short1),
    row('Speed-up of mginf, 4e7 samples of mean 16,384', 'mginf', (rate) => rate / rates.mginf1),
    row("Time of trains, 300 s, as jsonl over csv's", 'jsonl', (rate, count) => rates[`csv${count}`] / rate),
    row("Time of trains, 300 s, as Parquet over csv's", 'parquet', (rate, count) => rates[`csv${count}`] / rate),
    row(
      "A classes twin's packets a second, over those of trains",
      'twin',
      (rate, count) => rate / rates[`trains${count}`],
    ),
    row("Time of fit of azure-llm-conv, over heap.cpp's for 1e9 slots", 'fit', (rate) => rates.heap / 1e9 / rate),
  ];
  return { title: 'Whole processes, by the number of workers. The baselines have one thread', rows };
}

/** The share of a profile's samples, in percent, that lie in WebAssembly. */
async function kernelShare(line: string): Promise<number> {
  const [data, log] = [scratchFile('perf.data'), scratchFile('v8.log')];
  const node = [process.execPath, '--perf-basic-prof', '--no-logfile-per-isolate', `--logfile=${log}`, COMMAND];
  const record = `record -q -N -F 500 -e cpu-clock -o ${data}`.split(' ');
  await run('perf', [...record, ...node, ...`generate ${line} --seed 1 --quiet`.split(' ')], true);
  const { stdout } = await run('perf', ['script', '-i', data, '-F', 'pid,ip,sym']);
  // Node leaves the names of its compiled code there for perf.
  rmSync(`/tmp/perf-${parseInt(stdout)}.map`, { force: true });
  const samples = stdout.trim().split('\n');
  return (100 * samples.filter((sample) => sample.includes('wasm-function')).length) / samples.length;
}

async function shares({ workers, repeats, scale }: Settings): Promise<Table> {
  const title = "The kernels' share of the CPU time";
  if (!(await run('perf', ['--version']).catch(() => false))) return { title, rows: [{ skipped: 'it needs perf' }] };
  const lines = [`onoff --slots ${Math.ceil(2e10 * scale)}`, `trains --duration ${Math.ceil(2000 * scale)}`];
  const flags = `--format msgpack --workers ${Math.max(...workers)}`;
  const results = await inTurn(
    repeats,
    lines.map((line) => () => kernelShare(`${line} ${flags}`)),
  );
  return {
    title,
    rows: lines.map((line, index) => ({ run: `${line} ${flags}`, '%': median(results[index], Number) })),
  };
}

/** As in the suite `scaling`. Many workers need longer runs than one does, since each must warm up. */
async function predictions({ repeats, scale }: Settings): Promise<Table> {
  const rows: Table['rows'] = [];
  for (const [model, seconds] of Object.entries({ trains: 1000, flows: 2500 })) {
    const job = (workers: number, share: number) => (): Promise<Generation> =>
      runGenerate(`${model} --duration ${Math.ceil(seconds * share * scale)} --format msgpack --workers ${workers}`);
    const runs = await inTurn(repeats, [job(1, 0.2), job(1, 1), job(MANY_WORKERS, 1), job(MANY_WORKERS, 3)]);
    const [alone, many] = [costOfSlice(runs[0], runs[1]), costOfSlice(runs[2], runs[3])];
    rows.push({
      model,
      'CPU ms a slice on 1': 1000 * alone.all,
      [`on ${MANY_WORKERS}`]: 1000 * many.all,
      'of which main thread': 1000 * many.main,
      'peak MB': median(runs[3], (each) => each.peakMegabytes),
      'predicted speed-up': predictedSpeedUp(alone, many, MANY_WORKERS),
    });
  }
  return { title: `The speed-up predicted on ${MANY_WORKERS} cores`, rows };
}

export const suite: Suite = async (settings) => [
  await ratios(settings),
  await shares(settings),
  await predictions(settings),
];
