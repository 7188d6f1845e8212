// Answers test_package.py with the installed package. Standard input is { table, calls } as JSON.
// A call is [name, argument], with bytes in hex. Its answer is the result, or { error: its class }.

import { readFile } from "node:fs/promises";
import { json } from "node:stream/consumers";

import { explain, pack, RobustcodeError, Table, unpack } from "robustcode";

const sources = {
  none: () => undefined,
  builtin: Table.builtin,
  folder: Table.load,
  image: async (path) => Table.fromImage(await readFile(path)),
};
const inHex = (method) => async (hex, table) =>
  Buffer.from(await table[method](Buffer.from(hex, "hex"))).toString("hex");
const functions = { pack, unpack, explain, encode: inHex("encode"), decode: inHex("decode") };

async function answer({ table: [source, name], calls }) {
  const table = await sources[source](name);
  // All at once, so that calls meet while they wait for a code.
  const answers = calls.map(([call, argument]) =>
    functions[call](argument, table).catch((error) => {
      if (error instanceof RobustcodeError) return { error: error.name };
      throw error;
    })
  );
  return Promise.all(answers);
}

const jobs = await json(process.stdin);
console.log(JSON.stringify(await Promise.all(jobs.map(answer))));
