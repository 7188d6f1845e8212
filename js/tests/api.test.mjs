// What only JavaScript can get wrong. test_package.py runs this beside the installed package, with
// own.rht, own.bin and the folder own/ of one table, and expanding.bin, where the bit 0 stands for 16 bytes.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cp, mkdtemp, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { crc32, deflateSync } from "node:zlib";

import * as robustcode from "robustcode";

const { Table, explain, pack, packMany, packSync, unpack, unpackMany, unpackSync } = robustcode;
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
  const calls = await Promise.allSettled([packMany([RUSSIAN], table), packMany([RUSSIAN], table), pack("a", table)]);
  assert.deepEqual(calls.map(({ reason }) => reason.message.split("cannot")[0]), ["item 0: ", "item 0: ", ""]);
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
  await assert.rejects(Table.fromImage(await readFile("own.rht")), /Table\.fromBytes/);
  await assert.rejects(Table.fromBytes(image), { name: "TableError", message: /Table\.fromImage/ });
});

test("a .rht names its table as its folder does, and a wrong id names both", async () => {
  const [file, folder] = await Promise.all([Table.load("own.rht"), Table.load("own")]);
  assert.deepEqual([file.hash, file.id], [folder.hash, 3]);
  assert.deepEqual(file.languages.toSorted(), ["any language", "el", "en", "fi", "ru"]);
  assert.throws(() => file.decodeSync(Uint8Array.of(4)), {
    name: "WrongTableError",
    message: /has the id 4, but the table has the id 3/,
  });
  assert.throws(() => new robustcode.Tables([Table.load("own")]), { name: "TypeError", message: /await each/ });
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

test("one round of fetches gets all the codes that a short text needs", async (t) => {
  const server = await serve(t);
  const table = await Table.load(server.url);
  await pack("a", table);
  const text = `${RUSSIAN} Καληνύχτα σε όλους! おやすみなさい。`;
  const lack = await (async () => packSync(text, table))().catch((error) => error);
  await lack.load();
  assert.equal(packSync(text, table), await pack(text, await Table.builtin("v1")));
});

test("a synchronous call works once its codes are loaded, and says so before", async () => {
  const table = await Table.load("own");
  const word = await pack(RUSSIAN, await Table.load("own"));
  for (const early of [() => packSync(RUSSIAN, table), () => unpackSync(word, table)]) {
    assert.throws(early, { name: "MissingTableError", message: /await table\.preload\(\)/ });
  }
  await pack("Good night!", table);
  assert.throws(() => packSync(RUSSIAN, table), { message: /the code for Russian is not loaded/ });
  await table.preload();
  assert.equal(packSync(RUSSIAN, table), word);
  assert.equal(unpackSync(word, table), RUSSIAN);
  const image = await Table.fromImage(await readFile("own.bin"));
  assert.deepEqual(Buffer.from(image.decodeSync(image.encodeSync(Buffer.from(RUSSIAN)))), Buffer.from(RUSSIAN));
});

test("a batch gives what single calls give, and names its bad item", async () => {
  const texts = ["", RUSSIAN, "Hyvää yötä!", "Καληνύχτα σε όλους."];
  const table = await Table.load("own");
  const words = await packMany(new Set(texts), table);
  assert.deepEqual(words, texts.map((text) => packSync(text, table)));
  const mixed = [...words, "A-f-Ej1I", await pack("hi")];
  assert.deepEqual(await unpackMany(mixed, await Table.load("own")), [...texts, "Hyvää yötä!", "hi"]);
  const bytes = texts.map((text) => new TextEncoder().encode(text));
  assert.deepEqual(await (await Table.load("own")).decodeMany(await table.encodeMany(bytes)), bytes);
  await assert.rejects(unpackMany([words[1], "Bxyz"], table), { name: "CorruptError", message: /^item 1: / });
  await assert.rejects(table.encodeMany([bytes[1], "hi"]), { name: "TypeError", message: /^item 1 must/ });
  await assert.rejects(packMany("one text"), TypeError);
});

test("a buffer may come from another realm", async () => {
  const table = await Table.builtin("v1");
  assert.deepEqual(await table.encode(runInNewContext("new ArrayBuffer(9)")), await table.encode(new ArrayBuffer(9)));
});

test("a text may have 400 MB", async () => {
  const table = await Table.builtin("v1");
  const stored = new Uint8Array(400_000_002).fill(0xff, 0, 1);
  const tooLong = { name: "LimitError", message: /limit of 400 MB/ };
  assert.throws(() => table.decodeSync(stored), tooLong);
  assert.throws(() => table.encodeSync(stored.subarray(1)), tooLong);
  const own = await Table.fromImage(await readFile("expanding.bin"));
  assert.equal(own.decodeSync(new Uint8Array(3_125_000)).length, 399_999_984);
  assert.throws(() => own.decodeSync(new Uint8Array(3_125_001)), tooLong);
  assert.equal(own.decodeSync(new Uint8Array(1)).length, 112);
});

/** What a module prints, in a process of its own. */
function run(script, ...options) {
  return execFileSync(process.execPath, [...options, "--input-type=module"], { input: script, encoding: "utf8" });
}

test("a bundle is told where its tables are", async () => {
  // A bundle is somewhere else, and one in CommonJS has no import.meta.
  for (const address of ["import.meta.url", "undefined"]) {
    const folder = await mkdtemp("bundle");
    await cp(new URL("src", PACKAGE), `${folder}/src`, { recursive: true });
    await cp(new URL("dist/built.js", PACKAGE), `${folder}/dist/built.js`);
    await writeFile(`${folder}/package.json`, '{"type": "module"}');
    const source = await readFile(`${folder}/src/table.js`, "utf8");
    await writeFile(`${folder}/src/table.js`, source.replace("import.meta.url", address));
    const moved = await import(`./${folder}/src/index.js`);
    await assert.rejects(moved.pack("hi"), { name: "TableError", message: /copy the folder robustcode\/dist\/v2/ });
    const table = await moved.Table.load(new URL(".", import.meta.resolve("robustcode/dist/v2/table.json")));
    assert.equal(await moved.pack("hi", table), await pack("hi"));
  }
});

test("a host that may not compile WebAssembly gives a module of its own", async () => {
  const printed = run(
    `import { readFileSync } from "node:fs";
    import vm from "node:vm";
    const context = vm.createContext(
      { atob, Blob, DecompressionStream, Response, TextDecoder, TextEncoder, URL },
      { codeGeneration: { wasm: false } },
    );
    const modules = {};
    const open = (identifier) => modules[identifier] ??=
      new vm.SourceTextModule(readFileSync(new URL(identifier), "utf8"), { context, identifier });
    const index = open(import.meta.resolve("robustcode"));
    await index.link((name, from) => open(new URL(name, from.identifier).href));
    await index.evaluate();
    const { Table, pack, useModule } = index.namespace;
    const image = readFileSync("own.bin");
    await Table.fromImage(image).catch((error) => console.log(error.name, error.message.includes("useModule")));
    useModule(new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("robustcode/dist/robustcode.wasm")))));
    console.log(await pack("hi", await Table.fromImage(image)));`,
    "--experimental-vm-modules",
    "--no-warnings",
  );
  assert.equal(printed, `TableError true\n${await pack("hi", await Table.fromImage(await readFile("own.bin")))}\n`);
  assert.throws(() => robustcode.useModule(new Uint8Array(9)), TypeError);
});

test("wrong arguments", async () => {
  await assert.rejects(pack(Buffer.from("hi")), { name: "TypeError", message: /text must be a string/ });
  await assert.rejects(unpack(), TypeError);
  await assert.rejects(explain("hi", Table.builtin("v1")), { name: "TypeError", message: /await it first/ });
  await assert.rejects(pack("half \ud83e"), RangeError);
  await assert.rejects(Table.builtin("v0"), { name: "RangeError", message: /give "v1" or "v2"/ });
  await assert.rejects(Table.builtin(), { name: "TypeError", message: /"v1" or "v2".*no name need "v1"/ });
  await assert.rejects((await Table.builtin("v1")).encode("hi"), { name: "TypeError", message: /Uint8Array/ });
  assert.throws(() => new Table(), /use Table\.builtin/);
});
