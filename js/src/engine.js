// The kernel as WebAssembly: one instance for each table. Nothing here waits, once that exists.

import { wasm } from "../dist/built.js";
import { CorruptError, LimitError, TableError, wrongTable } from "./errors.js";
import { fromBase64, once } from "./files.js";
import { readImage, u32At } from "./image.js";

// From the kernel's codec.h.
export const ROUTER = -1;
export const PRIMER = -2;
const NO_ID = -1;
const Status = { OK: 0, DAMAGED: 1, OUTPUT_FULL: 2, NO_MEMORY: 3, LOAD_FAILED: 4, BAD_TABLE: 5, WRONG_ID: 6 };

// Of a text. Its word then fits in a string, and the work in WebAssembly's 4 GiB.
const MAX_BYTES = 400_000_000;
const MAX_GROWTH = 2; // of a message over its text: the id, and the mark of a stored text

let compiled = once(async () => WebAssembly.compile(fromBase64(wasm)));

export function useModule(module) {
  if (Object.prototype.toString.call(module) !== "[object WebAssembly.Module]") {
    throw new TypeError("module must be a WebAssembly.Module, compiled from robustcode/dist/robustcode.wasm");
  }
  compiled = async () => module;
}

export class Engine {
  #c;
  #memory = new Uint8Array();
  #input = { address: 0, room: -1 };
  #steps = [];
  /** The sections that the last call lacked. It then gave `undefined`. */
  missing = [];
  isPrimed = false;

  /** It has no table until `open` or `openImage`. */
  static async start() {
    const engine = new Engine();
    const js = {
      visit: (_, step, code, bits, end) => engine.#steps.push({ step, code, bits: bits >>> 0, end }),
      miss: (section) => engine.missing.push(section),
    };
    try {
      engine.#c = (await WebAssembly.instantiate(await compiled(), { js })).exports;
      engine.#c._initialize();
    } catch (cause) {
      const advice = "If this host may not compile it, give robustcode/dist/robustcode.wasm to useModule()";
      throw new TableError(`cannot start WebAssembly (${cause.message}). ${advice}`, { cause });
    }
    return engine;
  }

  openImage(image) {
    const error = this.#c.openImage(this.#copy(image), image.length);
    if (error) throw new TableError(String.fromCharCode(...this.#bytes(error, this.#bytes(error, 99).indexOf(0))));
    this.open(readImage(image));
  }

  /** A code that is null may be added later. */
  open({ hash, id, openings, codes }) {
    Object.assign(this, { hash, id, codeCount: codes.length });
    this.#check(this.#c.open(codes.length, id ?? NO_ID, this.#place(openings), openings.length));
    codes.forEach((content, code) => content && this.#check(this.#add(code, content)));
  }

  /** Give the kernel a section's content. False if it is not valid. */
  add(section, content) {
    const status = this.#add(section, content);
    if (section === PRIMER) this.isPrimed = content.length > 0;
    return status !== Status.BAD_TABLE && this.#check(status);
  }

  encode(text) {
    const status = this.#c.encode(this.#begin(text, MAX_BYTES), text.length);
    for (const section of this.missing) if (section >= 0) this.#c.forget(section);
    return this.#result(status);
  }

  /** The message that the firmware's library chooses, under the image. */
  encodeByTrial(text) {
    const address = this.#begin(text, MAX_BYTES, text.length + MAX_GROWTH);
    return this.#bytes(address + text.length, this.#c.encodeByTrial(address, text.length)).slice();
  }

  decode(message) {
    const status = this.#c.decode(this.#begin(message, MAX_BYTES + MAX_GROWTH), message.length, MAX_BYTES);
    if (status === Status.WRONG_ID) throw wrongTable(message[0], [this]);
    return this.#result(status);
  }

  /** The steps of a message that has been decoded, as codec.h describes them. Under a primer there are none. */
  trace(message) {
    if (this.isPrimed) return null;
    this.#check(this.#c.trace(this.#begin(message, MAX_BYTES + MAX_GROWTH), message.length));
    return this.#steps.splice(0);
  }

  #add(section, content) {
    return this.#c.add(section, this.#copy(content), content.length);
  }

  #begin(input, most, spare) {
    if (input.length > most) this.#check(Status.OUTPUT_FULL);
    if (this.missing.length) this.missing = [];
    return this.#place(input, spare);
  }

  #result(status) {
    if (this.missing.length) return undefined;
    this.#check(status);
    const bytes = this.#bytes(this.#c.result(), 8);
    const [address, size] = [u32At(bytes, 0), u32At(bytes, 4)];
    return this.#bytes(address, size).slice();
  }

  /** Copy bytes to where they stay until the next call, with `spare` bytes after them. */
  #place(bytes, spare = 0) {
    const room = bytes.length + spare;
    if (room > this.#input.room) {
      this.#c.free(this.#input.address);
      this.#input = { address: 0, room: -1 }; // in case the next line throws
      this.#input = { address: this.#allocate(room), room };
    }
    this.#bytes(this.#input.address, bytes.length).set(bytes);
    return this.#input.address;
  }

  /** Copy bytes to where they stay for good. */
  #copy(bytes) {
    const address = this.#allocate(bytes.length);
    this.#bytes(address, bytes.length).set(bytes);
    return address;
  }

  #allocate(size) {
    return this.#c.allocate(size) >>> 0 || this.#check(Status.NO_MEMORY);
  }

  /** A view that lasts until the memory next grows, which empties all views. */
  #bytes(address, size) {
    if (!this.#memory.length) this.#memory = new Uint8Array(this.#c.memory.buffer);
    return this.#memory.subarray(address, address + size);
  }

  #check(status) {
    if (status === Status.OK) return true;
    if (status === Status.DAMAGED) throw new CorruptError("damaged message, or not one of this table");
    if (status === Status.NO_MEMORY) throw new LimitError("out of memory");
    if (status === Status.BAD_TABLE) throw new TableError("invalid table: a section breaks the format's rules");
    throw new LimitError(`the text is longer than the limit of ${MAX_BYTES / 1e6} MB`);
  }
}
