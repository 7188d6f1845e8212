// Tables: a table and those before it, so that what any of them wrote can still be read.

import { asBytes, Coder } from "./coder.js";
import { CorruptError, TableError, wrongTable } from "./errors.js";
import { listOf } from "./loading.js";
import { Table } from "./table.js";

export class Tables extends Coder {
  #tables;

  constructor(tables) {
    super();
    const given = listOf(tables, "tables");
    if (!given.length || !given.every((table) => table instanceof Table)) {
      throw new TypeError("tables must be one or more of Table; await each first");
    }
    // A table that is given twice counts once, in its last place.
    this.#tables = given.filter(({ hash }, at) => at === given.findLastIndex((other) => other.hash === hash));
    for (const table of this.#tables) {
      const first = this.#tables.find(({ id }) => id === table.id);
      if (table.id !== null && first !== table) {
        throw new TableError(
          `the tables ${first.hash} and ${table.hash} both have the id ${table.id}, so their messages cannot be ` +
            "told apart; train the newer one with another id",
        );
      }
    }
    Object.freeze(this);
  }

  [Symbol.iterator]() {
    return this.#tables.values();
  }

  async preload() {
    await Promise.all(this.#tables.map((table) => table.preload()));
  }

  encodeSync(text) {
    return this.#tables.at(-1).encodeSync(text);
  }

  decodeSync(message) {
    const bytes = asBytes(message, "message");
    return (this.#tables.length > 1 ? this.#tableFor(bytes) : this.#tables[0]).decodeSync(bytes);
  }

  #tableFor(message) {
    const bare = this.#tables.find(({ id }) => id === null);
    if (bare) {
      throw new TableError(
        `the table ${bare.hash} has no id, so its messages cannot be told from those of another table; ` +
          "decode them with that table alone",
      );
    }
    if (!message.length) throw new CorruptError("damaged message: it is empty, so it has no id");
    const table = this.#tables.find(({ id }) => id === message[0]);
    if (!table) throw wrongTable(message[0], this.#tables);
    return table;
  }
}
