import type { Command } from 'commander';
import { withoutCredentials } from '../../coordinator/redis/address.js';

/** A mistyped flag is quoted in the message, value and all. */
export function hideCredentials(command: Command): Command {
  const { outputError } = command.configureOutput();
  return command.configureOutput({ outputError: (text, write) => outputError?.(withoutCredentials(text), write) });
}
