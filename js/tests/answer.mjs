// Answers test_package.py with the installed package. Standard input is { table, calls } as JSON.
// A call is [name, argument], with bytes in hex. Its answer is the result, or { error: its class }.
// If the table does not open, that error stands in place of all the answers.

import { readFile } from "node:fs/promises";
import { json } from "node:stream/consumers";

import { explain, pack, RobustcodeError, Table, Tables, unpack } from "robustcode";

const sources = {
  none: () => undefined,
  builtin: Table.builtin,
  folder: Table.load,
  rht: async (path) => Table.fromBytes(await readFile(path)),
  several: async (paths) => new Tables(await Promise.all(paths.map(Table.load))),
  image: async (path) => Table.fromImage(await readFile(path)),
};
const inHex = (method) => async (hex, table) =>
  Buffer.from(await table[method](Buffer.from(hex, "hex"))).toString("hex");
const functions = { pack, unpack, explain, encode: inHex("encode"), decode: inHex("decode") };

async function answer({ table: [source, name], calls }) {
  let table;
  try {
    table = await sources[source](name);
  } catch (error) {
    return describe(error);
  }
  // All at once, so that calls meet while they wait for a code.
  return Promise.all(calls.map(([call, argument]) => functions[call](argument, table).catch(describe)));
}

function describe(error) {
  if (error instanceof RobustcodeError) return { error: error.name };
  throw error;
}

const jobs = await json(process.stdin);
console.log(JSON.stringify(await Promise.all(jobs.map(answer))));
