// A command's help shows its own flags. Those that many commands share stand behind a pointer.
import { Command, Help, type Option } from 'commander';
import type { OptionsSchema } from '../../src/base/options/parse.js';
import { addFlags, INPUT_FLAGS, MODEL_FLAGS } from './flags.js';

async function inputSchema(): Promise<OptionsSchema> {
  return (await import('../../src/formats/read-options.js')).readOptionsSchema;
}

/** The text of `selfsim help input`. */
export async function inputHelp(): Promise<string> {
  const topic = new Command('selfsim').usage('<command> <file> [options]').helpOption(false);
  topic.description('How a trace is read. A command takes those of these flags that have a meaning for it.');
  return addFlags(topic, await inputSchema(), INPUT_FLAGS).helpInformation();
}

export async function foldSharedFlags(command: Command): Promise<void> {
  const under = (heading: string): Option[] => command.options.filter((flag) => flag.helpGroupHeading === heading);
  const { entries = {} } = under(INPUT_FLAGS).length > 0 ? await inputSchema() : {};
  const input = under(INPUT_FLAGS).filter((flag) => flag.attributeName() in entries);
  const model = under(MODEL_FLAGS);
  const pointers = [
    input.length > 0 && '  selfsim help input             how a file is read: --column, --where, …\n',
    model.length > 0 && "  selfsim generate MODEL --help  a model's own flags\n",
  ].filter(Boolean);
  if (pointers.length === 0) return;
  // They are left out of the text and not hidden, so that a mistyped one is still suggested.
  const folded = new Set([...input, ...model]);
  command.configureHelp({
    formatHelp(_, help) {
      help.visibleOptions = (each) =>
        Help.prototype.visibleOptions.call(help, each).filter((flag) => !folded.has(flag));
      return `${Help.prototype.formatHelp.call(help, command, help)}\nMore flags:\n${pointers.join('')}`;
    },
  });
}
