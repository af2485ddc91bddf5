import { runSuites } from './runner.js';
import { SUITES } from './suites.js';

await runSuites('bench', SUITES, 'onoff --workers 1,2,4 --slices 4569575,9139150');
