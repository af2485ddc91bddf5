// Runs the bundle that is its first argument, and adds the functions that were called to that bundle's bytecode.
const { launch } = require('./launcher.cjs');

const [bundle] = process.argv.splice(2, 1);
process.on('exit', launch(bundle).saveBytecode);
