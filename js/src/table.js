// Table: the codes that encoder and decoder share. It fetches a code when a message first needs it.

import { BUILTIN_TABLES, wasm } from "../dist/built.js";
import { Engine } from "./engine.js";
import { MissingTableError, TableError } from "./errors.js";
import { folderUrl, once, read, readInflated } from "./files.js";
import { plan } from "./planner.js";
import { Router } from "./router.js";

const FOLDER_VERSION = 1;

const compiled = once(() => WebAssembly.compile(Uint8Array.from(atob(wasm), (byte) => byte.charCodeAt(0))));

const builtins = new Map();
for (const { name } of BUILTIN_TABLES) {
  builtins.set(name, once(() => Table.load(new URL(`../dist/${name}/`, import.meta.url))));
}

/** For explain.js: the steps of a message. */
export let trace;

export class Table {
  #engine;
  #loadRouter = async () => null;
  #codeLoaders = [];
  // An image has no router. The C library then tries the codes that the image has.
  #plansLikePython;

  static {
    trace = (table, message) => table.#decode(message, true);
  }

  constructor(engine, languages = Array(engine?.codeCount).fill(null)) {
    if (!(engine instanceof Engine)) throw new TypeError("use Table.builtin, Table.fromImage or Table.load");
    this.#engine = engine;
    this.hash = engine.hash;
    this.languages = Object.freeze(languages);
    Object.freeze(this);
  }

  static async builtin(name = "v1") {
    if (builtins.has(name)) return builtins.get(name)();
    const names = [...builtins.keys()].join(", ");
    throw new RangeError(`no built-in table is called ${JSON.stringify(name)}; there is ${names}`);
  }

  static async fromImage(image) {
    const bytes = asBytes(image, "image").slice();
    if (String.fromCharCode(...bytes.subarray(0, 4)) === "\x89RHT") {
      throw new TableError(
        "this is a .rht, not an image; make one with: robustcode export --table T.rht -o T.bin",
      );
    }
    const table = new Table(await Engine.open(await compiled(), bytes));
    table.#plansLikePython = table.#engine.codeCount === 1;
    return table;
  }

  static async load(location) {
    const folder = await folderUrl(location);
    const [index, image, module] = await Promise.all([
      readIndex(new URL("table.json", folder)),
      readInflated(new URL("base.bin", folder)),
      compiled(),
    ]);
    const engine = await Engine.open(module, image);
    if (engine.hash !== index.hash) throw new TableError(`${folder} holds the files of two different tables`);

    async function readSection({ file, checksum }) {
      const url = new URL(file, folder);
      const section = await readInflated(url);
      if (engine.checksum(section) !== checksum) throw new TableError(`${url} belongs to another table`);
      return section;
    }

    const table = new Table(engine, index.codes.map(({ language }) => language));
    table.#plansLikePython = true;
    if (index.router) {
      table.#loadRouter = once(async () => new Router(await readSection(index.router), engine));
    }
    table.#codeLoaders = index.codes.map((entry, code) =>
      once(async () => {
        if (!engine.addCode(code, await readSection(entry))) {
          throw new TableError(`${folder}${entry.file} is damaged`);
        }
      })
    );
    return table;
  }

  async preload() {
    await Promise.all([this.#loadRouter(), this.#loadCodes([...this.#codeLoaders.keys()])]);
  }

  async encode(text) {
    // A copy, since the caller may change its bytes while a code is fetched.
    const bytes = asBytes(text, "text").slice();
    if (!bytes.length) return bytes;
    if (!this.#plansLikePython) return this.#engine.encode(bytes);
    const router = await this.#loadRouter();
    const spans = await plan(bytes, this.#engine, router, (codes) => this.#loadCodes(codes));
    return this.#engine.write(bytes, spans);
  }

  async decode(message) {
    return (await this.#decode(asBytes(message, "message").slice(), false)).text;
  }

  async #decode(message, traced) {
    for (;;) {
      const result = this.#engine.decode(message, traced);
      if (result.text) return result;
      await this.#loadCodes([result.missingCode]);
    }
  }

  #loadCodes(codes) {
    const missing = codes.filter((code) => !this.#engine.hasCode(code));
    return Promise.all(
      missing.map((code) => {
        if (this.#codeLoaders[code]) return this.#codeLoaders[code]();
        throw new MissingTableError(`the message needs code ${code}, which was left out of this image`);
      }),
    );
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
  if (index?.version !== FOLDER_VERSION) {
    throw new TableError(`${url} is not the index of a table, or is a later one`);
  }
  return index;
}

/** A plain Uint8Array, even for Node's Buffer, whose `slice` does not copy. */
function asBytes(data, name) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  throw new TypeError(`${name} must be a Uint8Array or an ArrayBuffer, not ${typeof data}`);
}
