// Each file of bench/suites is a suite that measures speed or memory.
import { runSuites } from './runner.js';

await runSuites('bench', 'suites', 'onoff --workers 1,2,4 --slices 1e6,1e7');
