// A message cut into its pieces, for people to look at.

import { trace } from "./table.js";

const KINDS = ["opening", "symbol", "closing"]; // Step, in the kernel's codec.h
const STORED = 0xff;

/** The pieces' texts add up to the message's text, and their bits to the message. */
export function piecesOf(message, table) {
  if (table.id === null) return barePieces(message, message, table);
  return [uncoded("id", "", bitsOf([table.id])), ...barePieces(message, message.subarray(1), table)];
}

function bitsOf(bytes) {
  return Array.from(bytes, (byte) => byte.toString(2).padStart(8, "0")).join("");
}

function uncoded(kind, text, bits) {
  return { kind, text, bits, code: null, language: null };
}

function barePieces(message, bare, table) {
  const [text, steps, allBits] = [table.decodeSync(message), trace(table, message), bitsOf(bare)];
  // A symbol may end inside a character. That character then goes to the piece that completes it.
  const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
  if (!steps) return [uncoded("primed", utf8.decode(text), allBits)];
  if (bare[0] === STORED) return [uncoded("stored", utf8.decode(text), allBits)];
  let [start, position] = [0, 0];
  return steps.map(({ step, code, bits, end }) => {
    const piece = {
      kind: KINDS[step],
      text: utf8.decode(text.subarray(start, end), { stream: true }),
      bits: allBits.slice(position, bits),
      code,
      language: table.languages[code],
    };
    [start, position] = [end, bits];
    return piece;
  });
}
