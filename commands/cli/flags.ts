import { type Command, Option } from 'commander';
import type { FieldInfo } from '../../src/base/options/fields.js';
import type { OptionsSchema } from '../../src/base/options/parse.js';

/** Headings of the flags that --help does not list: those that read a file, and a model's outside `generate`. */
export const INPUT_FLAGS = 'Input:';
export const MODEL_FLAGS = "A model's options:";

function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** A library message with its option names written as flags. */
export function withFlags(message: string): string {
  return message.replace(
    /`([a-z][A-Za-z0-9]*)`( false\b)?/g,
    (_, name: string, isOff?: string) => `--${isOff ? 'no-' : ''}${kebabCase(name)}`,
  );
}

interface Entry {
  info?: FieldInfo;
  wrapped?: Entry;
  default?: unknown;
}

/**
 * Adds a flag for each field of `schema` that has none yet. Values stay text and defaults stay out: the library reads and
 * fills them. A file gives the fields that are `saved`.
 */
export function addFlags(command: Command, schema: OptionsSchema, heading?: string, saved: string[] = []): Command {
  for (const [name, entry] of Object.entries<Entry>(schema.entries as Record<string, Entry>)) {
    const info = entry.info ?? entry.wrapped?.info;
    const flag = kebabCase(name);
    if (!info || command.options.some((option) => option.attributeName() === name)) continue;
    const given = saved.includes(name) ? "the file's" : entry.default;
    const shownDefault = info.placeholder && given !== undefined ? ` (default: ${String(given)})` : '';
    const usage = info.placeholder
      ? `--${flag} <${info.placeholder}>`
      : `--${entry.default === true ? 'no-' : ''}${flag}`;
    const option = new Option(usage, withFlags(info.help) + shownDefault);
    if (info.repeatable) option.argParser((value, before: string[] = []) => [...before, value]);
    const options = info.opposite ? [option, new Option(`--no-${flag}`, withFlags(info.opposite))] : [option];
    for (const each of options) command.addOption(heading ? each.helpGroup(heading) : each);
  }
  return command;
}

/** The flags of `schema` that the user gave, as library options. */
export function givenFlags<Options = Record<string, unknown>>(command: Command, schema: OptionsSchema): Options {
  const given = Object.keys(schema.entries).filter((name) => command.getOptionValueSource(name) === 'cli');
  return Object.fromEntries(given.map((name) => [name, command.getOptionValue(name)])) as Options;
}

export function addExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  ${line}`).join('\n')}`);
}
