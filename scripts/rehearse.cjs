// Runs the bundle that is its first argument, and adds the functions that were called to that bundle's bytecode.
const { launch } = require('./launcher.cjs');

// Bytecode is good only under the flags with which it was saved, and the command changes one as it runs.
require('node:v8').setFlagsFromString = () => undefined;

const [bundle] = process.argv.splice(2, 1);
process.on('exit', launch(bundle).saveBytecode);
