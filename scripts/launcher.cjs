// Runs a bundle from the bytecode that the build left beside it, which spares most of the compiling. Under another Node
// than the one that built it there is none, and the bundle is compiled as any script is.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { Script } = require('node:vm');

/** @param {string} bundle @returns {{ exported: unknown, saveBytecode(): void }} */
exports.launch = (bundle) => {
  const bytecode = `${bundle}.${process.version}-${process.platform}-${process.arch}.cache`;
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  const script = new Script(readFileSync(bundle, 'utf8'), { filename: bundle, cachedData });
  const loaded = { exports: {} };
  // A bundle is one function. A script cannot `import`, so it is lent this module's.
  script.runInThisContext()(loaded, require, bundle, (/** @type {string} */ name) => import(name));
  return { exported: loaded.exports, saveBytecode: () => writeFileSync(bytecode, script.createCachedData()) };
};
