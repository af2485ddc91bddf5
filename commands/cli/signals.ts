const SIGNAL_STATUS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
/** How long a command may take to clean up after a signal. */
const GRACE_MS = 3000;

/** The first signal lets the command clean up; the second, or a command that does not stop, ends the process. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const [name, status] of Object.entries(SIGNAL_STATUS)) {
    process.once(name, () => {
      process.exitCode = status;
      controller.abort();
      setTimeout(() => process.kill(process.pid, name), GRACE_MS).unref();
    });
  }
  return controller.signal;
}

/** Runs synchronous work without the signal listeners, which could not run during it. Ctrl-C then ends the process at once. */
export function interruptibly<Result>(work: () => Result): Result {
  const held = (Object.keys(SIGNAL_STATUS) as NodeJS.Signals[]).map((name) => ({
    name,
    listeners: process.listeners(name),
  }));
  for (const { name } of held) process.removeAllListeners(name);
  try {
    return work();
  } finally {
    for (const { name, listeners } of held) listeners.forEach((listener) => process.once(name, listener));
  }
}
