// What only JavaScript can get wrong. test_package.py runs this beside the installed package, with
// own.rht, own.bin and the folder own/ of one table.

import assert from "node:assert/strict";
import { once } from "node:events";
import { cp, mkdtemp, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { test } from "node:test";
import { crc32, deflateSync } from "node:zlib";

import * as robustcode from "robustcode";

const { Table, explain, pack, unpack } = robustcode;
const require = createRequire(import.meta.url);
const PACKAGE = new URL("node_modules/robustcode/", import.meta.url);
const RUSSIAN = "Спокойной ночи, до завтра!";

/** Serves the files of the table v1 until the test ends. */
async function serve(t) {
  const state = { asked: [], down: false };
  const server = createServer(async (request, response) => {
    state.asked.push(request.url);
    response.statusCode = state.down ? 503 : 200;
    response.end(await readFile(new URL(`dist${request.url}`, PACKAGE)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  return Object.assign(state, { url: `http://127.0.0.1:${server.address().port}/v1` });
}

async function copyOfOwn() {
  const folder = await mkdtemp("copy #");
  await cp("own", folder, { recursive: true });
  return folder;
}

test("the types declare every export, and nothing else", async () => {
  const types = await readFile(new URL("src/index.d.ts", PACKAGE), "utf8");
  const declared = [...types.matchAll(/^export (?:function|class) (\w+)/gm)].map((match) => match[1]);
  assert.deepEqual(declared.sort(), Object.keys(robustcode));
});

test("require gives the same module", { skip: !process.features.require_module }, () => {
  assert.equal(require("robustcode").pack, pack);
});

test("a code is fetched once, and only when it is needed", async (t) => {
  const server = await serve(t);
  const table = await Table.load(server.url);
  assert.equal(await unpack("A-f-Ej1I", table), "Hyvää yötä!");
  const finnish = table.languages.indexOf("Finnish");
  assert.deepEqual(server.asked.toSorted(), [`/v1/${finnish}.bin`, "/v1/base.bin", "/v1/table.json"]);
  await Promise.all([pack(RUSSIAN, table), pack(RUSSIAN, table)]);
  assert.equal(new Set(server.asked).size, server.asked.length);
  assert.ok(server.asked.length < 10);
});

test("a failed fetch is an error, and is tried again", async (t) => {
  const server = await serve(t);
  const table = await Table.load(server.url);
  server.down = true;
  await assert.rejects(pack(RUSSIAN, table), { name: "TableError", message: /router\.bin: status 503/ });
  server.down = false;
  assert.equal(await pack(RUSSIAN, table), await pack(RUSSIAN, await Table.builtin("v1")));
});

test("a preloaded table needs no server", async (t) => {
  const server = await serve(t);
  const table = await Table.load(server.url);
  await table.preload();
  server.down = true;
  assert.equal(await unpack(await pack(RUSSIAN, table), table), RUSSIAN);
});

test("a damaged folder is refused", async () => {
  const load = async (file, data, index = (text) => text) => {
    const folder = await copyOfOwn();
    await writeFile(`${folder}/table.json`, index(await readFile("own/table.json", "utf8")));
    await writeFile(`${folder}/${file}`, data);
    await (await Table.load(folder)).preload();
  };
  const refused = (promise, message) => assert.rejects(promise, { name: "TableError", message });
  await refused(Table.load("nowhere"), /cannot load .*nowhere/);
  await refused(load("table.json", "<!doctype html>"), /not the index of a table/);
  await refused(
    load("base.bin", await readFile(new URL("dist/v1/base.bin", PACKAGE))),
    /two different tables/,
  );
  await refused(load("1.bin", (await readFile("own/1.bin")).subarray(0, -9)), /1\.bin is damaged/);
  await refused(load("1.bin", await readFile("own/2.bin")), /1\.bin belongs to another table/);
  const withChecksum = (text) => text.replace(/("1\.bin", "checksum": )\d+/, `$1${crc32("no code")}`);
  await refused(load("1.bin", deflateSync("no code"), withChecksum), /1\.bin is damaged/);
});

test("a damaged image is refused, and a .rht is named", async () => {
  const image = await readFile("own.bin");
  image[100] ^= 1;
  await assert.rejects(Table.fromImage(image), { name: "TableError", message: /damaged image/ });
  await assert.rejects(Table.fromImage(new ArrayBuffer(0)), robustcode.TableError);
  await assert.rejects(Table.fromImage(await readFile("own.rht")), /robustcode export/);
});

test("the caller's bytes may change as soon as a call has begun, and results never do", async () => {
  const table = await Table.load("own");
  const text = Buffer.from(RUSSIAN);
  const pending = table.encode(text);
  text.fill(0);
  const message = await pending;
  await table.encode(new Uint8Array(1 << 20).fill(65));
  assert.equal(Buffer.from(await table.decode(message)).toString(), RUSSIAN);
});

test("wrong arguments", async () => {
  await assert.rejects(pack(Buffer.from("hi")), { name: "TypeError", message: /text must be a string/ });
  await assert.rejects(unpack(), TypeError);
  await assert.rejects(explain("hi", Table.builtin()), { name: "TypeError", message: /await it first/ });
  await assert.rejects(pack("half \ud83e"), RangeError);
  await assert.rejects(Table.builtin("v0"), { name: "RangeError", message: /there is v1/ });
  await assert.rejects((await Table.builtin()).encode("hi"), { name: "TypeError", message: /Uint8Array/ });
  assert.throws(() => new Table(), /use Table\.builtin/);
});
