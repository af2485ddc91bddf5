import { isatty } from 'node:tty';

/** Why jobs that go through Redis are held up. */
export const WAITING = {
  workers: 'waiting for a worker: start selfsim worker with the same --redis',
  redis: 'waiting for Redis to come back',
};

export interface ProgressBar {
  /** Without a fraction there is no bar, only the text. */
  update(fraction: number | undefined, text: string): void;
  stop(): void;
}

/** A bar on standard error, if that is a terminal. It leaves no trace when it stops. */
export async function progressBar(): Promise<ProgressBar | undefined> {
  if (!isatty(2)) return undefined;
  const { SingleBar } = await import('cli-progress');
  let bar: InstanceType<typeof SingleBar> | undefined;
  return {
    update(fraction, text) {
      if (!bar) {
        const format = fraction === undefined ? '{text}' : '{bar} {percentage}%  {text}  {eta_formatted} left';
        const look = { barCompleteChar: '█', barIncompleteChar: '░', barsize: 24 };
        bar = new SingleBar({ format, ...look, clearOnComplete: true, linewrap: true, etaBuffer: 200 });
        bar.start(1, 0, { text });
      }
      bar.update(fraction ?? 0, { text });
    },
    stop: () => bar?.stop(),
  };
}
