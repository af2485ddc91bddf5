// What a run costs apart from its slots: the time to start, and memory.
import { Writable } from 'node:stream';
import { runGenerate } from '../generation.js';
import { COMMAND, inTurn, median, run, runSelfsim } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

const SHORT_RUN = 'generate onoff --slots 1e6 --format msgpack --quiet';
const SLOW_BYTES_PER_MS = 50_000;

async function startUp({ repeats }: Settings): Promise<Table> {
  const commands = {
    'node -e 0': ['-e', '0'],
    'onoff, 1e6 slots': [COMMAND, ...SHORT_RUN.split(' ')],
    'the same in two slices, which starts the workers': [COMMAND, ...`${SHORT_RUN} --slice 5e5`.split(' ')],
  };
  const jobs = Object.values(commands).map((args) => () => run(process.execPath, args, true));
  const seconds = (await inTurn(5 * repeats, jobs)).map((runs) => median(runs, (each) => each.seconds));
  const rows = Object.keys(commands).map((command, index) => ({
    command,
    ms: 1000 * seconds[index],
    '× node': seconds[index] / seconds[0],
  }));
  return { title: 'Start-up', rows };
}

function slowReader(): Writable {
  let readyAt = performance.now();
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      readyAt += chunk.length / SLOW_BYTES_PER_MS;
      if (readyAt <= performance.now()) done();
      else setTimeout(done, readyAt - performance.now());
    },
  });
}

async function memory({ workers, repeats, scale }: Settings): Promise<Table> {
  const rows: Table['rows'] = [];
  for (const slots of [1e9, 1e10, 1e11].map((length) => Math.ceil(length * scale))) {
    const line = `onoff --slots ${slots} --workers ${workers.at(-1)} --format msgpack`;
    const [runs] = await inTurn(repeats, [() => runGenerate(line)]);
    const row = { slots: slots.toExponential(), 'peak MB': median(runs, (each) => each.peakMegabytes) };
    const slow = rows.length < 2 && (await runSelfsim(`generate ${line} --seed 1 --quiet`, slowReader()));
    rows.push(slow ? { ...row, 'behind a reader of 50 MB/s': slow.peakMegabytes } : row);
  }
  return { title: `Memory of onoff on ${workers.at(-1)} workers`, rows };
}

export const suite: Suite = async (settings) => [await startUp(settings), await memory(settings)];
