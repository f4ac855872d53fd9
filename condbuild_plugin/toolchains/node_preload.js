// Loaded by `node --require` before a program of Emscripten's. By itself, such a program makes up its
// environment variables, and looks for its .data file in the current folder.
const Module = require("module");
const compile = Module.prototype._compile;

const VARIABLES = 'if (typeof ENV === "object") Object.assign(ENV, process.env);';
const LOCATE = '(name) => require("path").join(__dirname, name)';
const BEFORE = `var Module = { locateFile: ${LOCATE}, preRun: [() => { ${VARIABLES} }] };`;
// The program's own --pre-js may replace Module. Most programs start only after their script has ended.
const AFTER = `\n;${VARIABLES}`;

Module.prototype._compile = function (text, ...rest) {
    Module.prototype._compile = compile;
    // Nothing may stand before "#!". Line numbers stay as they are.
    const isProgram = this.id === "." && !rest[0].endsWith(".mjs");
    return compile.call(this, isProgram ? BEFORE + text.replace(/^#!.*/, "") + AFTER : text, ...rest);
};
