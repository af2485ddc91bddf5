// Draws docs/images: each model at three time scales, and the tutorials' charts. Given the trace BC-pAug89, it
// also draws the README's picture.
// Run it after a build: node scripts/pictures.js [--bellcore BC-pAug89.TL]
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { generate, sweep } from '#dist/index.js';
import { studyDimensions } from '#dist/commands/dimension/dimension.js';
import { runComparison } from '#dist/commands/compare/compare.js';
import { zoomFigure } from '#dist/commands/compare/zoom-figure.js';
import { sweepCharts } from '#dist/commands/sweep/charts.js';
import { openStudy } from '#dist/commands/sweep/study.js';
import { tidyMeans } from '#dist/commands/sweep/tidy-means.js';
import { chartSvg, panelsSvg } from '#dist/src/report/chart.js';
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
  const panels = SCALES.map((scale) => {
    const title = scale === 1 ? `${type}, seed 1` : `Means of ${scale}`;
    const layers = [{ mark: 'line', points: meansOf(values, scale) }];
    return { title, x: { label: 'index' }, y: { label, domain }, layers, ...PANEL };
  });
  return panelsSvg(`${type} at three time scales`, [panels]);
}

/** The chart of the tutorial's own spec. @returns {Promise<string>} */
async function lossAgainstBuffer() {
  const [, spec] = /<<'END'\n(.*?)\nEND/s.exec(readFileSync('docs/tutorials/loss-against-buffer.md', 'utf8'));
  const [{ means }, { columns }] = await Promise.all([sweep, openStudy].map((call) => call(JSON.parse(spec))));
  return chartSvg({ ...sweepCharts(tidyMeans(means, columns))[0].chart, width: 640 });
}

/** The README's picture. @param {string} file The Bellcore trace BC-pAug89. @returns {Promise<string>} */
async function timeScales(file) {
  const poisson = { traffic: { type: 'poisson', rate: 318 }, name: 'Poisson' };
  const result = await runComparison({ traffic: file, name: 'Ethernet at Bellcore, 1989' }, [poisson], {
    count: 'packets',
    seeds: 1,
  });
  return zoomFigure(result);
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
const capture = generate({ type: 'trains', link: '10Mbps', load: 0.1, maxBurst: 100 }, { duration: 60, seed: 1 });
const { summary, curves } = await studyDimensions(capture, { buffer: '64KiB', loss: '1%' }, true);
save('size-a-link', chartSvg({ ...rateChart(curves[0], summary), width: 760, height: 360 }));
const { bellcore } = parseArgs({ options: { bellcore: { type: 'string' } } }).values;
if (bellcore) save('time-scales', await timeScales(bellcore));
