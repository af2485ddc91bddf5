// Each file of bench/reproduce is a suite that sets one paper's published numbers beside ours.
import { runSuites } from './runner.js';

await runSuites('reproduce', 'reproduce', 'sansores --scale 10');
