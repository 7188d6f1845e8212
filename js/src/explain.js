// A message cut into its pieces, for people to look at.

import { trace } from "./table.js";

const KINDS = ["opening", "symbol", "closing"]; // Step, in the kernel's codec.h
const STORED = 0xff;

/** The pieces' texts add up to the message's text, and their bits to the message. */
export function piecesOf(message, table) {
  const text = table.decodeSync(message);
  const allBits = Array.from(message, (byte) => byte.toString(2).padStart(8, "0")).join("");
  // A symbol may end inside a character. That character then goes to the piece that completes it.
  const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
  if (message[0] === STORED) {
    return [{ kind: "stored", text: utf8.decode(text), bits: allBits, code: null, language: null }];
  }
  let [start, position] = [0, 0];
  return trace(table, message).map(({ step, code, bits, end }) => {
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
