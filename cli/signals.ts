/** A listener could not run until the work was over. With none, Ctrl-C ends the process at once. */
export function interruptibly<Result>(work: () => Result): Result {
  const held = (['SIGHUP', 'SIGINT', 'SIGTERM'] as const).map((name) => ({ name, listeners: process.listeners(name) }));
  for (const { name } of held) process.removeAllListeners(name);
  try {
    return work();
  } finally {
    for (const { name, listeners } of held) listeners.forEach((listener) => process.once(name, listener));
  }
}
