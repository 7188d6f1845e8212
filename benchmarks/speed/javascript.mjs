// The work that javascript.py times: node javascript.mjs PACKAGE ROWS [TABLE]
// Each line of standard input names a step and a way, and gets one line as its answer.

import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { deflateRawSync, inflateRawSync } from "node:zlib";

const [packagePath, rowsPath, tablePath] = process.argv.slice(2);
const texts = readFileSync(rowsPath, "utf8").split("\n");
let rc, table;

async function load(way) {
  if (way === "deflate") return;
  rc = await import(pathToFileURL(packagePath));
  table = await (tablePath ? rc.Table.load(tablePath) : rc.Table.builtin("v2"));
}

const inTurn = (call) => async (items) => {
  const results = [];
  for (const item of items) results.push(await call(item));
  return results;
};
const mapping = (call) => (items) => items.map((item) => call(item));

// A word is a string, so the peer writes base64 too.
const ways = {
  await: { pack: inTurn((text) => rc.pack(text, table)), unpack: inTurn((word) => rc.unpack(word, table)) },
  sync: { pack: mapping((text) => rc.packSync(text, table)), unpack: mapping((word) => rc.unpackSync(word, table)) },
  many: { pack: (items) => rc.packMany(items, table), unpack: (items) => rc.unpackMany(items, table) },
  deflate: {
    pack: mapping((text) => deflateRawSync(text).toString("base64url")),
    unpack: mapping((word) => inflateRawSync(Buffer.from(word, "base64url")).toString()),
  },
};
const words = {};

const steps = {
  async prepare(way) {
    await load(way);
    if (way !== "deflate") await table.preload();
    await steps.pack(way);
  },
  async pack(way) {
    words[way] = await ways[way].pack(texts);
  },
  async unpack(way) {
    await ways[way].unpack(words[way]);
  },
  async check(way) {
    return (await ways[way].unpack(words[way])).join("\n") === texts.join("\n");
  },
  async first(way) {
    await load(way);
    await steps.pack(way);
    return steps.check(way);
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const [step, way] = line.split(" ");
  console.log(`${await steps[step](way)}`);
}
