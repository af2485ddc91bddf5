// Twins with flows: how alike their flows are, and how fast they are written beside the same twins without flows.
import { readFileSync, writeFileSync } from 'node:fs';
import { compare, type TwinModel } from '../../index.js';
import { dataFile } from '../bellcore.js';
import { runGenerate } from '../generation.js';
import { inTurn, median, runSelfsim, scratchFile } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

const CAPTURES = ['flows-backbone', 'flows-browsing', 'flows-video'];
const TWINS = 11;

type Row = Table['rows'][number];

/** The real captures that are there, or else a generated one. */
async function findCaptures(): Promise<[name: string, file: string][]> {
  const found = CAPTURES.flatMap((name): [string, string][] => {
    const file = dataFile(`${name}.pcap.gz`);
    return file ? [[name, file]] : [];
  });
  if (found.length > 0) return found;
  const file = scratchFile('flows.pcap');
  await runGenerate(`flows --duration 200ms --snaplen 96 -o ${file}`);
  return [['the model flows', file]];
}

async function speed(model: TwinModel, { workers, repeats, scale }: Settings): Promise<Row> {
  const samples = Math.ceil((1e7 * scale) / model.fitted.mean);
  const runs = await inTurn(
    Math.min(3, repeats),
    [model, { ...model, flows: undefined }].map((twin, index) => {
      const file = scratchFile(`twin-${index}.json`);
      writeFileSync(file, JSON.stringify(twin));
      return () => runGenerate(`${file} --samples ${samples} --format pcap --snaplen 96 --workers ${workers.at(-1)}`);
    }),
  );
  const [own, without] = runs.map((each) => median(each, ({ summary }) => summary.rows / summary.seconds));
  return {
    'million packets a second': own / 1e6,
    'share of the rate without flows': own / without,
    'peak MB': median(runs[0], (run) => run.peakMegabytes),
  };
}

export const suite: Suite = async (settings) => {
  const [accuracy, speeds]: Row[][] = [[], []];
  for (const [capture, file] of await findCaptures()) {
    const fitted = scratchFile('flows.json');
    await runSelfsim(`fit ${file} -o ${fitted}`);
    const model = JSON.parse(readFileSync(fitted, 'utf8')) as TwinModel;
    const { others } = await compare(file, [model], { seeds: TWINS, seed: 1 });
    const { errors, distances } = others[0].score?.flows ?? {};
    accuracy.push({ capture, ...errors, ...distances });
    speeds.push({ capture, ...(await speed(model, settings)) });
  }
  return [
    { title: `The flow score of ${TWINS} twins: four errors, and then the distances`, rows: accuracy },
    {
      title: `As pcap with --snaplen 96, on ${settings.workers.at(-1)} workers. Target: half the rate without flows`,
      rows: speeds,
    },
  ];
};
