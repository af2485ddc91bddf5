// fit and queue beside analyze on a million packets, and a twin's generation beside that of the plain models.
import { bellcoreFile } from '../bellcore.js';
import { runGenerate } from '../generation.js';
import { inTurn, median, runSelfsim, scratchFile } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

async function standIn(): Promise<string> {
  const file = scratchFile('trains.txt.gz');
  await runGenerate(`trains --link 2Mbps --duration 3000 -o ${file}`);
  return file;
}

async function reading(name: string, file: string, model: string, { repeats }: Settings): Promise<Table> {
  const cases = {
    analyze: `analyze ${file} --bin 1s --json`,
    fit: `fit ${file} --bin 1s -o ${model}`,
    'queue, 14 servers': `queue ${file} --utilization 0.4,0.45,0.5,0.55,0.6,0.65,0.7 --capacity 256,unbounded`,
  };
  const runs = await inTurn(
    repeats,
    Object.values(cases).map((line) => () => runSelfsim(line)),
  );
  const seconds = runs.map((each) => median(each, (run) => run.seconds));
  const rows = Object.keys(cases).map((command, index) => ({
    command,
    s: seconds[index],
    "× analyze's time": seconds[index] / seconds[0],
    'peak MB': median(runs[index], (run) => run.peakMegabytes),
  }));
  return { title: `The million packets of ${name}, as gzipped text, in bins of 1 s; whole processes`, rows };
}

async function generating(model: string, { workers, repeats, scale }: Settings): Promise<Table> {
  const counts = `--samples ${Math.ceil(1e8 * scale)} --format npy`;
  const packets = `--samples ${Math.ceil(1e5 * scale)} --kind packets --format msgpack`;
  // Each case of the twin follows its baseline.
  const cases = workers.flatMap((count) =>
    [
      ['counts: fgn', `fgn ${counts}`],
      ['counts: twin', `${model} ${counts}`],
      ['packets: fgn, placed uniformly', `fgn --mean 320 --sd 60 --interval 1s ${packets}`],
      ['packets: twin', `${model} ${packets}`],
    ].map(([trace, line]) => ({ trace, count, line: `${line} --workers ${count}` })),
  );
  const runs = await inTurn(
    repeats,
    cases.map((each) => () => runGenerate(each.line)),
  );
  const rates = runs.map((each) => median(each, (run) => run.summary.rows / run.seconds));
  const rows = cases.map(({ trace, count }, index) => ({
    trace,
    workers: count,
    'million a second': rates[index] / 1e6,
    "share of fgn's rate": rates[index] / rates[index - (index % 2)],
    'peak MB': median(runs[index], (run) => run.peakMegabytes),
  }));
  return { title: 'Generating from that model file; whole processes', rows };
}

export const suite: Suite = async (settings) => {
  const [real, model] = [bellcoreFile(), scratchFile('twin.json')];
  const read = await reading(real ? 'BC-pAug89' : 'a trace of trains', real ?? (await standIn()), model, settings);
  return [read, await generating(model, settings)];
};
