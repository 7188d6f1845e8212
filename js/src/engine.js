// The C library as WebAssembly: one instance for each table. Nothing here waits or fetches.
// The instance's memory holds the table's image, and after it the input and output of the current call.

import { CorruptError, TableError } from "./errors.js";

export const Style = { PLAIN: 0, SPACED: 1, SENTENCE: 2, CAPITALS: 3 };
export const Step = { OPENING: 0, SYMBOL: 1, CLOSING: 2 };
export const STORED = 0xff;

// From c/robustcode.h.
const ERROR_MESSAGE = -3;
const ERROR_MISSING_CODE = -4;
const ERROR_CAPACITY = -5;

// From docs/format.md, "Image".
const CODE_COUNT_AT = 5;
const HASH_AT = 6;
const OFFSETS_AT = 14;

const PAGE_BYTES = 1 << 16;
const SPACE = 0x20;
const NOTHING = new Uint8Array();

export class Engine {
  #c;
  #image; // its address
  #imageEnd;
  #steps = [];

  static async open(module, image) {
    const engine = new Engine();
    const visit = (_, step, code, bits, end) => engine.#steps.push({ step, code, bits, end });
    const instance = await WebAssembly.instantiate(module, { js: { visit } });
    engine.#open(instance.exports, image);
    return engine;
  }

  #open(exports, image) {
    this.#c = exports;
    this.#image = this.#imageEnd = exports.__heap_base.value;
    this.#check(exports.open(this.#place(image), image.length));
    this.#imageEnd += image.length;
    this.codeCount = image[CODE_COUNT_AT];
    this.hash = hex(image.subarray(HASH_AT, OFFSETS_AT));
    /** For each code, its openings as { entry, code, style, ending }. The first is its plain one. */
    this.openings = Array.from({ length: this.codeCount }, () => []);
    for (let entry = 0; entry < exports.openingCount(); entry++) {
      const [code, style, size, ...ending] = this.#bytes(exports.opening(entry), 7);
      this.openings[code].push({ entry, code, style, ending: ending.slice(0, size) });
    }
  }

  hasCode(code) {
    return this.#c.hasCode(code) !== 0;
  }

  /** The CRC-32 of some bytes. */
  checksum(bytes) {
    return this.#c.checksum(this.#place(bytes), bytes.length) >>> 0;
  }

  /** Put a code's section into the image. Returns false, and changes nothing, if it is not valid. */
  addCode(code, section) {
    this.#replaceSection(1 + code, section);
    if (this.#c.codeIsValid(code)) return true;
    this.#replaceSection(1 + code, NOTHING);
    return false;
  }

  /** The other letter of a pair, or else the same code point. A capital is the smaller of the two. */
  otherCase(point) {
    return this.#c.otherCase(point);
  }

  /** Each character as { start, point }. As in Python, a byte that is not UTF-8 is U+DC00 plus that byte. */
  characters(text) {
    const address = this.#place(text);
    const found = [];
    for (let start = 0, size; start < text.length; start += size) {
      const lead = text[start];
      size = this.#c.characterSize(address + start, text.length - start);
      let point = size > 1 ? lead & (0x7f >> size) : lead < 0x80 ? lead : 0xdc00 + lead;
      for (let i = 1; i < size; i++) point = (point << 6) | (text[start + i] & 0x3f);
      found.push({ start, point });
    }
    return found;
  }

  /** The message that the C library's own encoder chooses. */
  encode(text) {
    const address = this.#place(text, text.length + 1);
    const out = address + text.length;
    return this.#bytes(out, this.#check(this.#c.encode(address, text.length, out, text.length + 1))).slice();
  }

  /** The message that follows a plan, or the stored text if that is smaller. */
  write(text, spans) {
    const size = Math.ceil(this.#writeSpans(text, spans, text.length) / 8);
    if (size <= text.length) return this.#bytes(this.#imageEnd, size).slice();
    const stored = new Uint8Array(1 + text.length).fill(STORED, 0, 1);
    stored.set(text, 1);
    return stored;
  }

  /** The bits that a plan takes, before padding. */
  measure(text, spans) {
    return this.#writeSpans(text, spans, 0);
  }

  /** { text, steps }, or { missingCode } if the image lacks a code. Only a `traced` call lists steps. */
  decode(message, traced) {
    for (let capacity = 8 * message.length;; capacity *= 4) {
      const address = this.#place(message, capacity);
      const out = address + message.length;
      this.#steps = [];
      const size = this.#c.decode(address, message.length, out, capacity, traced);
      if (size === ERROR_MISSING_CODE) {
        return traced ? { missingCode: this.#steps.at(-1).code } : this.decode(message, true);
      }
      if (size !== ERROR_CAPACITY) {
        return { text: this.#bytes(out, this.#check(size)).slice(), steps: this.#steps };
      }
    }
  }

  /** The message goes to the image's end. Each span's coded text is made behind its `capacity` bytes. */
  #writeSpans(text, spans, capacity) {
    const c = this.#c;
    const body = this.#imageEnd + capacity + 1;
    this.#reserve(body + text.length);
    c.beginMessage(this.#imageEnd, capacity);
    let code;
    for (const { start, end, opening, gap = 0 } of spans) {
      if (opening && code !== undefined) c.writeSwitch(code, gap);
      if (opening) c.writeOpening(opening.entry);
      code = opening?.code ?? code;
      const { style, ending } = opening ?? { style: Style.PLAIN, ending: NOTHING };
      const size = end - start - ending.length;
      this.#bytes(body - 1, 1)[0] = SPACE;
      this.#bytes(body, size).set(text.subarray(start, start + size));
      c.swapCase(body, size, style);
      const spaces = style === Style.PLAIN ? 0 : 1;
      c.writeSymbols(code, body - spaces, size + spaces);
    }
    return c.endMessage();
  }

  #replaceSection(number, section) {
    this.#reserve(this.#imageEnd + section.length);
    const image = this.#bytes(this.#image, this.#imageEnd + section.length - this.#image);
    const offsets = new DataView(image.buffer, this.#image + OFFSETS_AT);
    const offset = (index) => offsets.getUint32(4 * index, true);
    const growth = section.length - (offset(number + 1) - offset(number));
    image.copyWithin(offset(number + 1) + growth, offset(number + 1), this.#imageEnd - this.#image);
    image.set(section, offset(number));
    for (let later = number + 1; later <= this.codeCount + 1; later++) {
      offsets.setUint32(4 * later, offset(later) + growth, true);
    }
    this.#imageEnd += growth;
  }

  /** Copy bytes to the image's end, with `room` more bytes after them. Returns their address. */
  #place(bytes, room = 0) {
    this.#reserve(this.#imageEnd + bytes.length + room);
    this.#bytes(this.#imageEnd, bytes.length).set(bytes);
    return this.#imageEnd;
  }

  #reserve(end) {
    const lacking = end - this.#c.memory.buffer.byteLength;
    if (lacking > 0) this.#c.memory.grow(Math.ceil(lacking / PAGE_BYTES));
  }

  /** A view that lasts until the memory next grows. */
  #bytes(address, size) {
    return new Uint8Array(this.#c.memory.buffer, address, size);
  }

  #check(result) {
    if (result >= 0) return result;
    const rest = this.#bytes(this.#c.errorText(result));
    const cause = new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
    throw result === ERROR_MESSAGE ? new CorruptError(cause) : new TableError(cause);
  }
}

function hex(bytes) {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
