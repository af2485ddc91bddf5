// Writes docs/reference.md from the types and comments behind index.ts, and the help of the flags. Run it after a build.
import { writeFileSync } from 'node:fs';
import process from 'node:process';
import { Application, Comment, CommentTag, Converter, ReflectionKind } from 'typedoc';
import { MODELS } from '#dist/src/models/table.js';
import { definedCommand } from './defined-command.js';

/** Options have no comments in the source. Each is described by the help of its flag in this command. */
const COMMAND_OF_OPTIONS = {
  GenerateOptions: 'generate fgn',
  PathsOptions: 'generate fgn',
  FolderOptions: 'generate fgn',
  OutputOptions: 'convert',
  InputOptions: 'inspect',
  AnalyzeOptions: 'analyze',
  BenchOptions: 'bench',
  CompareOptions: 'compare',
  ConvertOptions: 'convert',
  DimensionOptions: 'dimension',
  FitOptions: 'fit',
  QueueOptions: 'queue',
  ReceiveOptions: 'receive',
  SendOptions: 'send',
  SweepOptions: 'sweep',
  TailOptions: 'tail',
};
/** A type that has most options of one of these names it, and does not repeat them. */
const SHARED_OPTIONS = ['GenerateOptions', 'OutputOptions', 'InputOptions'];
const HELP_WITHOUT_FLAG = {
  onStart: 'is called before anything is sent; if it throws, nothing is',
  signal: 'stops the call when it is aborted',
  onProgress: 'is called as the work advances',
};
/** The models' sections and the help of `format` say more than these types do. */
const UNLISTED_TYPES = ['ModelSpec', 'FormatName'];
const INTRODUCTION = `\`npm run reference\` generates this page from the source. [The library](library.md) is the guide to it.
An option takes a number or the same text as its flag. Types that are named here but not listed are in the package's declarations.`;

/** TypeDoc would spell out a computed type in every function that takes or returns it, instead of naming it. */
function keepWrittenTypes(context, signature, declaration) {
  if (declaration?.type) signature.type = context.converter.convertType(context, declaration.type);
  signature.parameters?.forEach((parameter, index) => {
    const written = declaration?.parameters[index]?.type;
    if (written) parameter.type = context.converter.convertType(context, written);
  });
}

/** The names of each type's options, however the type is put together. @type {Record<string, string[]>} */
const optionNames = {};
function listOptions(context, reflection) {
  if (!Object.hasOwn(COMMAND_OF_OPTIONS, reflection.name)) return;
  const type = context.checker.getDeclaredTypeOfSymbol(context.getSymbolFromReflection(reflection));
  optionNames[reflection.name] = type.getProperties().map(({ name }) => name);
}

/** A type that is computed from a schema or a table would show as `InferInput<typeof schema>`, and not as its result. */
function showComputedType(context, reflection) {
  if (!reflection.kindOf(ReflectionKind.TypeAlias)) return;
  const [declaration] = context.getSymbolFromReflection(reflection).declarations;
  if (!/\btypeof\b/.test(declaration.type.getText())) return;
  const comment = (reflection.comment ??= new Comment());
  comment.modifierTags.add('@useDeclaredType');
  // Or else the result may be shown by the alias's own name.
  comment.blockTags.push(new CommentTag('@inlineType', [{ kind: 'text', text: reflection.name }]));
}

const app = await Application.bootstrap({
  entryPoints: ['index.ts'],
  readme: 'none',
  sort: ['source-order'],
  excludeExternals: true,
  skipErrorChecking: true,
  logLevel: 'Error',
});
app.converter.on(Converter.EVENT_CREATE_SIGNATURE, keepWrittenTypes);
app.converter.on(Converter.EVENT_CREATE_DECLARATION, showComputedType);
app.converter.on(Converter.EVENT_CREATE_DECLARATION, listOptions);
const project = await app.convert();
if (app.logger.hasErrors()) process.exit(1);

/** @param {string} words @returns {Promise<Record<string, string>>} */
async function helpOfOptions(words) {
  const { options } = await definedCommand(words);
  const asOption = (flag) => `\`${flag.slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase())}\``;
  const help = {};
  for (const option of options) {
    const text = option.description.replace(/--[\w-]+/g, asOption);
    help[option.attributeName()] ??= option.negate ? `if \`false\`: ${text}` : text;
  }
  return { ...HELP_WITHOUT_FLAG, ...help };
}

const prose = ({ comment }) => Comment.combineDisplayParts(comment?.summary).replace(/\s+/g, ' ');
const section = (heading, ...paragraphs) => [heading, ...paragraphs].filter(Boolean).join('\n\n');
const item = (term, meaning) => `- \`${term}\`${meaning ? `: ${meaning}` : ''}`;
const link = (name) => `[\`${name}\`](#${name.toLowerCase()})`;

/** The fields of an interface or a type alias, also where it is an intersection. */
function fields({ children, type }) {
  return children ?? (type?.types ?? []).flatMap((member) => member.declaration?.children ?? []);
}

function call(name, { parameters = [], type }) {
  const written = parameters.map(
    (one) => `${one.name}${one.flags.isOptional || one.defaultValue ? '?' : ''}: ${one.type}`,
  );
  return `${name}(${written.join(', ')}): ${type}`;
}

function functionSection({ name, signatures }) {
  const overloads = signatures.map((signature) => item(call(name, signature), prose(signature)));
  return section(`### ${name}()`, overloads.join('\n'));
}

async function optionsSection(name) {
  const help = await helpOfOptions(COMMAND_OF_OPTIONS[name]);
  const own = new Set(optionNames[name]);
  const included = [];
  for (const shared of SHARED_OPTIONS.filter((other) => other !== name)) {
    const lacking = optionNames[shared].filter((option) => !optionNames[name].includes(option));
    if (lacking.length > optionNames[shared].length / 4) continue;
    const exceptions = lacking.map((option) => `\`${option}\``).join(', ');
    included.push(exceptions ? `${link(shared)} (except ${exceptions})` : link(shared));
    // A shared option that has a meaning or a default of its own here is still listed.
    const sharedHelp = await helpOfOptions(COMMAND_OF_OPTIONS[shared]);
    for (const option of optionNames[shared]) if (sharedHelp[option] === help[option]) own.delete(option);
  }
  return section(
    `### ${name}`,
    included.length > 0 && `All of ${included.join(' and ')}, and:`,
    [...own].map((option) => item(option, help[option])).join('\n'),
  );
}

async function modelSection([name, { schema }]) {
  const help = await helpOfOptions(`generate ${name}`);
  const common = await helpOfOptions(COMMAND_OF_OPTIONS.GenerateOptions);
  const isCommon = (option) => optionNames.GenerateOptions.includes(option) && help[option] === common[option];
  const options = Object.keys(schema.entries).filter((option) => help[option] && !isCommon(option));
  return section(`### ${name}`, options.map((option) => item(option, help[option])).join('\n'));
}

function typeSection(type) {
  const parents = (type.extendedTypes ?? []).filter(({ name }) => project.getChildByName(name));
  const inherited = parents.flatMap(({ name }) => fields(project.getChildByName(name)).map((field) => field.name));
  const own = fields(type).filter((field) => !(field.inheritedFrom && inherited.includes(field.name)));
  const lines = own.flatMap(
    (field) =>
      field.signatures?.map((signature) => item(call(field.name, signature), prose(signature))) ??
      item(`${field.name}${field.flags.isOptional ? '?' : ''}: ${field.type}`, prose(field)),
  );
  return section(
    `### ${type.name}`,
    prose(type),
    parents.length > 0 && `All of ${parents.map(({ name }) => link(name)).join(' and ')}, and:`,
    lines.join('\n') || (type.type && `\`${type.type}\``),
  );
}

const functions = project.getChildrenByKind(ReflectionKind.Function);
const types = project.children.filter(
  (child) => !functions.includes(child) && !(child.name in COMMAND_OF_OPTIONS) && !UNLISTED_TYPES.includes(child.name),
);
const byName = (first, second) => first.name.localeCompare(second.name, 'en');
const page = [
  section('# Reference of the library', INTRODUCTION),
  section('## Functions', ...functions.toSorted(byName).map(functionSection)),
  '## Options',
];
for (const name of Object.keys(COMMAND_OF_OPTIONS)) page.push(await optionsSection(name));
page.push('## Models', 'A `ModelSpec` has the `type` of [a model](models.md), and any of its options.');
for (const model of Object.entries(MODELS)) page.push(await modelSection(model));
page.push(section('## Results and other types', ...types.toSorted(byName).map(typeSection)));
writeFileSync('docs/reference.md', `${page.join('\n\n')}\n`);
