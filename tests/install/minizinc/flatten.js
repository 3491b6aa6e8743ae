// Runs the WebAssembly MiniZinc of the npm package `minizinc`, which is written for a browser.
// usage: node flatten.js PACKAGE_FOLDER
//
// Each line of the input is a job for the package's worker, in JSON. Each line of the output is the
// worker's answer.

const fs = require("fs");
const path = require("path");
const readline = require("readline");
const vm = require("vm");

const inPackage = (name) => path.resolve(process.argv[2], "dist", name);
let worker;

Object.assign(globalThis, {
  require,
  __dirname: inPackage("."),
  __filename: inPackage("minizinc-worker.js"),
  addEventListener: (_, listener) => (worker = listener),
  postMessage: (message) => message.type === "exit" && console.log(JSON.stringify(message)),
});
vm.runInThisContext(fs.readFileSync(inPackage("minizinc-worker.js"), "utf8"));

async function main() {
  const wasmURL = inPackage("minizinc.wasm");
  await worker({ data: { wasmURL, dataURL: inPackage("minizinc.data") } });
  for await (const line of readline.createInterface({ input: process.stdin })) {
    await worker({ data: JSON.parse(line) });
  }
}

main();
