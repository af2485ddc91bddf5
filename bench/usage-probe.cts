// Preloaded into a measured process: at exit it writes down the memory and CPU time that the process used.
const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule('node:fs');

const MAIN_THREAD_TIMES = `/proc/self/task/${process.pid}/schedstat`;

process.on('exit', () => {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  const mainSeconds = existsSync(MAIN_THREAD_TIMES) ? parseInt(readFileSync(MAIN_THREAD_TIMES, 'utf8')) / 1e9 : null;
  const usage = { peakMegabytes: (maxRSS * 1024) / 1e6, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, mainSeconds };
  writeFileSync(process.env.SELFSIM_BENCH_USAGE as string, JSON.stringify(usage));
});
