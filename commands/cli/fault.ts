// What the command prints about an error that selfsim did not foresee.
import { inspect } from 'node:util';
import { SelfsimError } from '../../src/base/errors.js';

const HINT = 'selfsim did not expect this. Run it again with SELFSIM_DEBUG=1 to see where it happened.\n';

/** What follows the error's message: its stack and its causes, or the way to get them. */
export function faultDetails(error: unknown): string {
  if (process.env.SELFSIM_DEBUG) return `${inspect(error, { depth: 4 })}\n`;
  const isForeseen = error instanceof SelfsimError && !(error.code === 'WORKER_FAILED' && error.cause);
  return isForeseen ? '' : HINT;
}
