// The calls with promises and with lists. Table and Tables build them on their `encodeSync` and `decodeSync`.

import { listOf, mapWhenLoaded, whenLoaded } from "./loading.js";

/** Its calls work on copies, since the caller may change its bytes while a code is fetched. */
export class Coder {
  async encode(text) {
    const copy = asBytes(text, "text").slice();
    return whenLoaded(() => this.encodeSync(copy));
  }

  async decode(message) {
    const copy = asBytes(message, "message").slice();
    return whenLoaded(() => this.decodeSync(copy));
  }

  async encodeMany(texts) {
    return mapWhenLoaded(copiesOf(texts, "texts"), (text) => this.encodeSync(text));
  }

  async decodeMany(messages) {
    return mapWhenLoaded(copiesOf(messages, "messages"), (message) => this.decodeSync(message));
  }
}

function copiesOf(items, name) {
  return listOf(items, name).map((item, index) => asBytes(item, `item ${index}`).slice());
}

/** A plain Uint8Array, even for Node's Buffer, whose `slice` does not copy. */
export function asBytes(data, name) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  // Not instanceof, which fails for a buffer from another realm, as under Jest.
  if (Object.prototype.toString.call(data) === "[object ArrayBuffer]") return new Uint8Array(data);
  throw new TypeError(`${name} must be a Uint8Array or an ArrayBuffer, not ${typeof data}`);
}
