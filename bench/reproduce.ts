// Each file of bench/reproduce is a suite that sets one paper's published numbers beside ours.
import { readdirSync } from 'node:fs';
import { runSuites } from './runner.js';

// The sources are listed, since dist/ keeps the output of a file that is gone.
const files = readdirSync(new URL('../../bench/reproduce', import.meta.url));
const papers = files.filter((file) => file.endsWith('.ts')).map((file) => file.slice(0, -'.ts'.length));
const suites = Object.fromEntries(papers.map((paper) => [paper, () => import(`./reproduce/${paper}.js`)]));

await runSuites('reproduce', suites, 'sansores --scale 10');
