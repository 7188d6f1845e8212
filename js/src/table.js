// Table: the codes that encoder and decoder share. It fetches a code when a message first needs it.

import { BUILTIN_TABLES } from "../dist/built.js";
import { asBytes, Coder } from "./coder.js";
import { Engine, PRIMER, ROUTER } from "./engine.js";
import { MissingTableError, TableError } from "./errors.js";
import { crc32, once, read, readInflated, urlOf } from "./files.js";
import { readCode } from "./image.js";
import { NotLoaded } from "./loading.js";

const FOLDER_VERSIONS = [1, 2]; // the second has a primer

const builtins = new Map(BUILTIN_TABLES.map(({ name }) => [name, once(() => loadBuiltin(name))]));
const loadedBuiltins = new Map();

/** For explain.js: the steps of a message that has been decoded. */
export let trace;

export class Table extends Coder {
  #engine;
  #loaders = new Map(); // by section
  // An image has no router. The firmware's library then tries the codes that the image has.
  #byTrial = false;

  static {
    trace = (table, message) => table.#engine.trace(message);
  }

  constructor(engine, languages = Array(engine?.codeCount).fill(null)) {
    if (!(engine instanceof Engine)) {
      throw new TypeError("use Table.builtin, Table.load, Table.fromBytes or Table.fromImage");
    }
    super();
    this.#engine = engine;
    this.hash = engine.hash;
    this.id = engine.id;
    this.languages = Object.freeze(languages);
    Object.freeze(this);
  }

  static async builtin(name) {
    if (builtins.has(name)) return builtins.get(name)();
    const names = [...builtins.keys()].map((known) => `"${known}"`).join(" or ");
    if (name === undefined) {
      throw new TypeError(`name the built-in table: ${names}. Messages that were written with no name need "v1"`);
    }
    throw new RangeError(`no built-in table is called ${JSON.stringify(name)}; give ${names}`);
  }

  static async fromBytes(rht) {
    const bytes = asBytes(rht, "rht").slice();
    const { readRht } = await import("./rht.js");
    const [contents, engine] = await Promise.all([readRht(bytes), Engine.start()]);
    engine.open(contents);
    if (!engine.add(ROUTER, contents.router) || !engine.add(PRIMER, contents.primer)) {
      throw new TableError("invalid table: its router or its primer breaks the format's rules");
    }
    const names = contents.scenarios.map((served) => served.join(", ") || null);
    return new Table(engine, names.length > 1 ? ["any language", ...names.slice(1)] : names);
  }

  static async fromImage(image) {
    const bytes = asBytes(image, "image").slice();
    if (String.fromCharCode(...bytes.subarray(0, 4)) === "\x89RHT") {
      throw new TableError("this is a .rht, not an image; open it with Table.fromBytes");
    }
    const engine = await Engine.start();
    engine.openImage(bytes);
    for (const section of [ROUTER, PRIMER]) engine.add(section, new Uint8Array());
    const table = new Table(engine);
    table.#byTrial = engine.codeCount > 1;
    return table;
  }

  static async load(location) {
    const url = await urlOf(location);
    if (/\.rht$/i.test(url.pathname)) return Table.fromBytes(await read(url));
    if (!url.pathname.endsWith("/")) url.pathname += "/";
    return Table.#fromFolder(url);
  }

  static async #fromFolder(folder) {
    const [index, image] = await Promise.all([
      readIndex(new URL("table.json", folder)),
      readInflated(new URL("base.bin", folder)),
    ]);
    const engine = await Engine.start();
    engine.openImage(image);
    if (engine.hash !== index.hash) throw new TableError(`${folder} holds the files of two different tables`);

    async function loadSection(section, { file, checksum }) {
      const url = new URL(file, folder);
      const bytes = await readInflated(url);
      if (crc32(bytes) !== checksum) throw new TableError(`${url} belongs to another table`);
      if (!engine.add(section, section < 0 ? bytes : readCode(bytes))) {
        throw new TableError(`${url} is damaged`);
      }
    }

    const table = new Table(engine, index.codes.map(({ language }) => language));
    for (const [section, entry] of [[ROUTER, index.router], ...index.codes.slice(0, engine.codeCount).entries()]) {
      if (entry?.file) table.#loaders.set(section, once(() => loadSection(section, entry)));
    }
    if (!index.router) engine.add(ROUTER, new Uint8Array());
    if (index.primer) {
      await table.preload(); // the model reads its primer under the codes
      await loadSection(PRIMER, index.primer);
    } else {
      engine.add(PRIMER, new Uint8Array());
    }
    return table;
  }

  async preload() {
    await Promise.all(Array.from(this.#loaders.values(), (load) => load()));
  }

  encodeSync(text) {
    const bytes = asBytes(text, "text");
    return this.#byTrial ? this.#engine.encodeByTrial(bytes) : (this.#engine.encode(bytes) ?? this.#lack());
  }

  decodeSync(message) {
    return this.#engine.decode(asBytes(message, "message")) ?? this.#lack();
  }

  #lack() {
    const { missing } = this.#engine;
    const absent = missing.find((section) => !this.#loaders.has(section));
    if (absent) throw new MissingTableError(`the message needs code ${absent}, which was left out of this image`);
    const what = missing[0] === ROUTER ? "the table's router" : `the code for ${this.languages[missing[0]]}`;
    throw new NotLoaded(what, () => Promise.all(missing.map((section) => this.#loaders.get(section)())));
  }
}

export function builtinSync(name) {
  if (loadedBuiltins.has(name)) return loadedBuiltins.get(name);
  throw new NotLoaded(`the table ${name}`, builtins.get(name), `(await Table.builtin("${name}"))`);
}

async function loadBuiltin(name) {
  try {
    loadedBuiltins.set(name, await Table.load(new URL(`../dist/${name}/`, import.meta.url)));
    return loadedBuiltins.get(name);
  } catch (cause) {
    // A bundle has another address, or none. Then the URL cannot be made, or leads nowhere.
    if (cause instanceof TableError && !cause.message.startsWith("cannot load")) throw cause;
    const advice = `If a bundler has moved the code, copy the folder robustcode/dist/${name} to your project, ` +
      "open it with Table.load, and pass that table to every call";
    throw new TableError(`the built-in table ${name} was not found (${cause.message}). ${advice}`, { cause });
  }
}

async function readIndex(url) {
  const text = new TextDecoder().decode(await read(url));
  let index;
  try {
    index = JSON.parse(text);
  } catch (cause) {
    throw new TableError(`${url} is not the index of a table`, { cause });
  }
  if (!FOLDER_VERSIONS.includes(index?.version)) {
    throw new TableError(`${url} is not the index of a table, or is a later one`);
  }
  return index;
}
