// How clients share the workers. The queue is first in, first out, so a client that filled it would shut the others
// out. Each keeps only one turn's worth of jobs waiting, and adds more as they are taken.

/** A turn keeps all the workers busy for this long, or for one job each if jobs take longer. */
const TURN_MS = 1000;
const MIN_BACKLOG = 4;

/** What a client has just seen of the queue. */
interface Activity {
  /** The jobs that the workers are running, for any client. */
  running: number;
  /** How long each of this client's jobs took, of those that finished since it last looked. */
  finishedMs: readonly number[];
}

export class Backlog {
  private meanJobMs = TURN_MS;

  /** Returns how many of this client's jobs should be waiting. */
  update({ running, finishedMs }: Activity): number {
    if (finishedMs.length > 0) {
      this.meanJobMs = Math.max(1, finishedMs.reduce((sum, ms) => sum + ms) / finishedMs.length);
    }
    const turn = Math.ceil(running * Math.max(1, TURN_MS / this.meanJobMs));
    // Fast workers may have emptied the queue, so that none was seen running. The backlog then doubles.
    return Math.max(MIN_BACKLOG, turn, 2 * finishedMs.length);
  }
}
