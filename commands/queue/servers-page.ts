import { timeText } from '../../src/base/units.js';
import { assumedFacts, inputText, loadText, poolTable } from '../../src/queue/tables.js';
import { type Chart, FULL_WIDTH, type Layer } from '../../src/report/chart.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { INK } from '../../src/report/style.js';
import { notesForPage } from '../cli/input.js';
import { withShortNames } from './page.js';
import { allResults, type NamedStudy } from './queue.js';
import { CHARTED_PERCENTILES, type PoolStudy } from './servers.js';

export function waitChart(title: string, layers: Layer[]): Chart {
  const counts = layers.flatMap(({ points }) => points.map(({ x }) => x));
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  // Round numbers would fall between whole servers.
  const ticks = most - fewest < 10 ? Array.from({ length: most - fewest + 1 }, (_, more) => fewest + more) : undefined;
  return {
    title,
    caption:
      'From arrival to the start of service. A curve ends where that share of the requests no longer waits at all.',
    x: { label: 'servers', domain: [fewest, most], ticks },
    y: { label: 'wait', log: true, format: timeText },
    layers,
    width: FULL_WIDTH,
    height: 400,
  };
}

/** The page of `queue --service --report`. Several inputs show only their last percentile, so that each keeps its colour. */
export function poolsReport(given: readonly NamedStudy<PoolStudy>[]): string {
  const studies = withShortNames(given);
  const isSeveral = studies.length > 1;
  const layers = studies.flatMap(({ name, counts, waits }) =>
    CHARTED_PERCENTILES.map((percentile, curve): Layer => ({
      mark: 'line',
      points: counts.map((x, point) => ({ x, y: waits[curve][point] })),
      label: `${isSeveral ? `${name}, ` : ''}p${percentile}`,
    })).slice(isSeveral ? -1 : 0),
  );
  const results = allResults(studies);
  const points = results.map(({ servers, wait }) => ({ x: servers, y: wait.p99 }));
  layers.push({ mark: 'dots', points, label: 'p99 in the table', color: INK });
  const inputs = studies.map(({ name, summary }) => [name, `${inputText(summary)}; ${loadText(summary.input)}`]);
  return renderPage({
    title: studies.map(({ name }) => name).join(', '),
    subtitle: 'The wait in one first-come, first-served queue before several servers',
    warnings: studies.flatMap(({ name, summary }) => notesForPage(summary.notes, name, isSeveral)),
    body: [
      facts({ ...assumedFacts(studies[0].summary), ...Object.fromEntries(inputs) }),
      grid(plot(waitChart('Wait against servers', layers))),
      section('Wait', 'Waited is the share of the requests that found no server free.', table(poolTable(results))),
    ],
  });
}
