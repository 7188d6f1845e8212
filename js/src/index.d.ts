/** `text` as one word of `A-Z a-z 0-9 - _`. With no `table`, the newest built-in table is used. */
export function pack(text: string, table?: Table | Tables | null): Promise<string>;

/**
 * The text of a packed word. A word names its built-in table, so `table` is needed only for a table of
 * your own. White space around the word is ignored.
 */
export function unpack(word: string, table?: Table | Tables | null): Promise<string>;

/** `pack` with no promise. It throws `MissingTableError` if a code is not loaded yet: see `Table.preload`. */
export function packSync(text: string, table?: Table | Tables | null): string;

/** `unpack` with no promise, in the same way. */
export function unpackSync(word: string, table?: Table | Tables | null): string;

/** `pack` of each text. An error names the first bad one by its index. */
export function packMany(texts: Iterable<string>, table?: Table | Tables | null): Promise<string[]>;

/** `unpack` of each word. */
export function unpackMany(words: Iterable<string>, table?: Table | Tables | null): Promise<string[]>;

/**
 * For a host that may not compile WebAssembly while it runs. Before any other call, give the
 * `WebAssembly.Module` that it made from `robustcode/dist/robustcode.wasm`.
 */
export function useModule(module: object): void;

/** Like `pack`, but also tells how the text was cut into symbols. */
export function explain(text: string, table?: Table | Tables | null): Promise<Explanation>;

export interface Explanation {
  word: string;
  /** The message, as `Table.encode` gives it. */
  message: Uint8Array;
  /** Their texts add up to the text, and their bits to the message. */
  pieces: Piece[];
}

export interface Piece {
  /**
   * A message has one or more parts. A part is an `opening`, which names a code, then `symbol`s, then a
   * `closing`. A closing's text is the ending that the opening chose, such as ".", and the gap before the
   * next part. Its bits are the switch to the next part, or the padding.
   *
   * A text that no code makes smaller is one `stored` piece, and a text under a primed table is one `primed` piece.
   * If the table has an `id`, that comes first.
   */
  kind: "id" | "opening" | "symbol" | "closing" | "stored" | "primed";
  text: string;
  /** Such as "01101". */
  bits: string;
  /** The number of the code in its table. 0 is the base code, which has what other codes lack. */
  code: number | null;
  /** `table.languages[code]` */
  language: string | null;
}

/** The codes that encoder and decoder share. */
export class Table extends Coder {
  private constructor();

  /** A table that comes with the package. Use "v2" for new work. A bare message needs the table that wrote it. */
  static builtin(name: string): Promise<Table>;

  /** A table from the bytes that `robustcode export -o table.bin` wrote. It never fetches anything. */
  static fromImage(image: ArrayBufferView | ArrayBuffer): Promise<Table>;

  /** A table from the bytes of a `.rht`. The first call imports the module that unpacks it. */
  static fromBytes(rht: ArrayBufferView | ArrayBuffer): Promise<Table>;

  /**
   * A table from a file whose name ends in `.rht`, or from a folder that has a `table.json`. From a folder,
   * each code is fetched when it is first needed.
   */
  static load(location: string | URL): Promise<Table>;

  /** Sixteen hex digits. Tables with one hash read every message alike. */
  readonly hash: string;

  /** The first byte of each of its messages, or null if they are bare. */
  readonly id: number | null;

  /** For each code, the name of its language, such as "Finnish". A `.rht` has its scenarios' names, and an image none. */
  readonly languages: readonly (string | null)[];
}

/**
 * Several tables, the newest last. Each reads what it wrote, and the last one writes. Two tables with one id
 * throw `TableError`. So does `decode` if a bare table is among others, though `unpack` reads its words.
 */
export class Tables extends Coder {
  constructor(tables: Iterable<Table>);

  [Symbol.iterator](): Iterator<Table>;
}

/** What `Table` and `Tables` both have. */
declare class Coder {
  /** Fetch every code now, so that the table needs no network and no promises afterwards. */
  preload(): Promise<void>;

  /** One message, with no length and no check: the id, and at most a byte more than the text. */
  encode(text: ArrayBufferView | ArrayBuffer): Promise<Uint8Array>;

  /** The text of a message. Another id throws `WrongTableError`. Damage may throw `CorruptError`, or may give other bytes. */
  decode(message: ArrayBufferView | ArrayBuffer): Promise<Uint8Array>;

  /** `encode` with no promise. It throws `MissingTableError` if a code is not loaded yet. */
  encodeSync(text: ArrayBufferView | ArrayBuffer): Uint8Array;

  /** `decode` with no promise, in the same way. */
  decodeSync(message: ArrayBufferView | ArrayBuffer): Uint8Array;

  /** `encode` of each text. An error names the first bad one by its index. */
  encodeMany(texts: Iterable<ArrayBufferView | ArrayBuffer>): Promise<Uint8Array[]>;

  /** `decode` of each message. */
  decodeMany(messages: Iterable<ArrayBufferView | ArrayBuffer>): Promise<Uint8Array[]>;
}

/** The base of every error in data. */
export class RobustcodeError extends Error {}

/** A word or a message is damaged, or is not robustcode's. */
export class CorruptError extends RobustcodeError {}

/** A message starts with another id than its table's. It is of another table, or it is damaged. */
export class WrongTableError extends CorruptError {}

/** A table cannot be fetched or read, or several cannot be used together. */
export class TableError extends RobustcodeError {}

/** A message needs a table, or a code of a table, that is not at hand. */
export class MissingTableError extends RobustcodeError {}

/** A text is longer than 400 MB, or there is too little memory. */
export class LimitError extends RobustcodeError {}

export {};
