// Draws docs/images: each model at three time scales, the tutorial's chart and, given the output of
// `npm run bench -- --json`, the speed-up.
// Run it after a build: node scripts/pictures.js [bench.json]
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import process from 'node:process';
import { generate, simulateQueue } from '#dist/index.js';
import { studyDimensions } from '#dist/commands/dimension/dimension.js';
import { chartSvg } from '#dist/src/report/chart.js';
import { rateChart } from '#dist/commands/dimension/page.js';

const POINTS = 250;
const SCALES = [1, 30, 1000];
const PANEL = { width: 300, height: 190 };
const BINS = POINTS * SCALES.at(-1);

const onLink = (bin) => ({ slots: BINS * bin, bin });
const inTime = (bin) => ({ duration: BINS * bin, bin: `${bin}s` });
const populations = 'onoff hurst=0.6 load=0.3; onoff hurst=0.9 load=0.1';

/** A model, the options that make it a series, and what a value of that series is. */
const PICTURES = [
  [{ type: 'onoff' }, onLink(100), 'cells in 100 slots'],
  [{ type: 'mix', populations }, onLink(100), 'cells in 100 slots'],
  [{ type: 'trains' }, inTime(0.001), 'packets in 1 ms'],
  [{ type: 'renewal' }, inTime(0.001), 'packets in 1 ms'],
  [{ type: 'poisson' }, inTime(0.0001), 'packets in 100 µs'],
  [{ type: 'flows' }, inTime(0.001), 'packets in 1 ms'],
  [{ type: 'mginf' }, { samples: BINS }, 'customers'],
  [{ type: 'fgn' }, { samples: BINS }, 'value'],
  [{ type: 'arfima', ar: 0.7 }, { samples: BINS }, 'value'],
  [JSON.parse(readFileSync('test/fixtures/v1/twin.json', 'utf8')), { samples: BINS }, 'packets in 250 ms'],
];

/** @param {Float64Array} values @param {number} scale @returns {{ x: number, y: number }[]} */
function meansOf(values, scale) {
  return Array.from({ length: POINTS }, (_, index) => ({
    x: index,
    y: values.subarray(index * scale, (index + 1) * scale).reduce((sum, value) => sum + value) / scale,
  }));
}

/** @param {string} type @param {Float64Array} values @param {string} label @returns {string} */
function threeScales(type, values, label) {
  // One axis for all three, so that it shows how much of the burstiness survives the averaging.
  const all = SCALES.flatMap((scale) => meansOf(values, scale).map(({ y }) => y));
  const domain = [Math.min(...all), Math.max(...all)];
  const panels = SCALES.map((scale, index) => {
    const title = scale === 1 ? `${type}, seed 1` : `Means of ${scale}`;
    const layers = [{ mark: 'line', points: meansOf(values, scale) }];
    const chart = chartSvg({ title, x: { label: 'index' }, y: { label, domain }, layers, ...PANEL });
    return `<g transform="translate(${index * PANEL.width})">${chart}</g>`;
  });
  const [width, height] = [SCALES.length * PANEL.width, PANEL.height];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}">${panels.join('')}</svg>`;
}

/** @param {{ title: string, rows: Record<string, number>[] }[]} tables Those of the scaling suite. @returns {string} */
function speedUp(tables) {
  const ticks = tables[0].rows.map(({ workers }) => workers);
  const layers = tables.map(({ title, rows }) => ({
    mark: 'line',
    label: title.split(':')[0],
    points: rows.map((row) => ({ x: row.workers, y: row['predicted speed-up'] })),
  }));
  const ideal = { mark: 'dashes', label: 'ideal', color: '#888', points: ticks.map((x) => ({ x, y: x })) };
  const [x, y] = ['workers, each with a core', 'speed-up'].map((label) => ({ label, log: true, ticks }));
  return chartSvg({ title: 'Predicted speed-up, from CPU time', x, y, layers: [...layers, ideal], height: 340 });
}

/** The picture of docs/tutorials/poisson-and-self-similar.md. @returns {Promise<string>} */
async function lossAgainstBuffer() {
  const [link, load] = ['100Mbps', 0.7];
  const models = {
    'H = 0.8': { type: 'trains', hurst: 0.8, load, link, gap: 0, offered: true, calibrate: true },
    Poisson: { type: 'poisson', load, link },
  };
  const layers = [];
  for (const [label, model] of Object.entries(models)) {
    const trace = generate(model, { duration: '2min', seed: 1 });
    const { results } = await simulateQueue(trace, { link, buffer: '4KB,8KB,12KB,16KB,64KB,256KB,1MB,4MB' });
    const points = results.map(({ buffer, byteLossRate }) => ({ x: buffer / 1000, y: byteLossRate }));
    layers.push({ mark: 'line', label, points: points.filter(({ y }) => y > 0) });
  }
  const [x, y] = ['buffer (KB)', 'share of the bytes lost'].map((label) => ({ label, log: true }));
  return chartSvg({ title: 'Loss at a load of 0.7', x, y, layers, height: 340 });
}

/** @param {string} name @param {string} svg */
function save(name, svg) {
  writeFileSync(`docs/images/${name}.svg`, `${svg}\n`);
}

mkdirSync('docs/images', { recursive: true });
for (const [model, options, label] of PICTURES) {
  save(model.type, threeScales(model.type, await generate(model, { ...options, seed: 1 }).toArray(), label));
}
save('loss-against-buffer', await lossAgainstBuffer());
const capture = generate({ type: 'trains', link: '10Mbps', load: 0.15, maxBurst: 500 }, { duration: 300, seed: 1 });
const { summary, curves } = await studyDimensions(capture, { buffer: '256KiB', loss: '0.1%' }, true);
save('size-a-link', chartSvg({ ...rateChart(curves[0], summary), width: 760, height: 360 }));
const [benchmarks] = process.argv.slice(2);
if (benchmarks) save('speed-up', speedUp(JSON.parse(readFileSync(benchmarks, 'utf8')).results.scaling.slice(0, -1)));
