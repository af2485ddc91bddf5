import type { Logger } from 'pino';

export const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'debug'] as const;
type LogLevel = (typeof LOG_LEVELS)[number];

export type Log = Pick<Logger, 'error' | 'warn' | 'info' | 'debug'>;

const nothing = (): void => undefined;

/** JSON lines on standard error. A silent log does not load pino, which takes as long as a short trace. */
export async function openLog(level: LogLevel): Promise<Log> {
  if (level === 'silent') return { error: nothing, warn: nothing, info: nothing, debug: nothing };
  const { pino } = await import('pino');
  const log: Log = pino({ level, base: undefined }, process.stderr);
  return log;
}
