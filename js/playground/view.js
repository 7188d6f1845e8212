// Draws a result. All text goes in as text nodes, never as markup.

// More would make typing slow, and nobody would read them.
const MOST_PIECES = 150;
const MOST_PIECE_CHARACTERS = 100;
const MOST_PIECE_BITS = 800;
const COLOURS = 6;
const HINT = "Point at a symbol, or tap it, to find its bits.";

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;
const VISIBLE = { " ": "·", "\n": "↵", "\t": "⇥", "\u200d": "ZWJ", "\u200c": "ZWNJ" };

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function showNotice(notice) {
  byId("notice").textContent = notice;
  byId("notice").hidden = !notice;
}

export function showResult(result) {
  byId("result").hidden = !result;
  if (!result) return;
  showSizes(result);
  showPieces(result.pieces);
  byId("word").textContent = result.word;
  byId("word-size").textContent = result.word.length.toLocaleString("en");
  byId("link").value = result.link;
}

function showSizes({ size, deflated, message }) {
  const sizes = { utf8: size, deflate: deflated, ours: message.length };
  const largest = Math.max(...Object.values(sizes));
  for (const [id, bytes] of Object.entries(sizes)) {
    byId(id).hidden = bytes === null;
    byId(id).querySelector(".bar").style.setProperty("--share", bytes / largest);
    byId(id).querySelector(".bytes").textContent = count(bytes ?? 0, "byte");
  }
  const saved = Math.floor((100 * (size - message.length)) / size);
  byId("saving").textContent = saved > 0 ? `${saved}% smaller` : "No smaller";
  byId("comparison").textContent = deflated !== null && deflated < message.length
    ? "than UTF-8, but deflate wins here"
    : "than UTF-8";
}

function showPieces(pieces) {
  const openings = pieces.filter(({ kind }) => kind === "opening");
  const languages = [...new Set(openings.map(({ language }) => language))];
  const colourOf = (name) => (languages.includes(name) ? `colour-${languages.indexOf(name) % COLOURS}` : "");
  const legend = languages.map((name) => element("li", { className: colourOf(name) }, name));
  byId("languages").replaceChildren(...legend);

  const drawn = pieces.slice(0, MOST_PIECES).map((piece) => {
    const isLast = piece === pieces.at(-1);
    return draw(piece, isLast, colourOf(piece.language), describe(piece, isLast, languages));
  });
  byId("symbols").replaceChildren(...linesOf(drawn));
  byId("bits").replaceChildren(...drawn.map(({ bits }) => bits));
  byId("detail").textContent = pieces[0].kind === "stored" ? describe(pieces[0]) : HINT;
  byId("left-out").hidden = drawn.length === pieces.length;
  byId("left-out").textContent = `The first ${MOST_PIECES} of ${count(pieces.length, "piece")} are shown.`;
}

/** A piece's tile and its run of bits. Pointing at either one marks both. */
function draw(piece, isLast, colour, description) {
  function pick() {
    for (const old of document.querySelectorAll(".picked")) old.classList.remove("picked");
    for (const node of [tile, bits]) node.classList.add("picked");
    byId("detail").textContent = description;
  }
  const shared = { className: `${piece.kind} ${colour}`, onpointerenter: pick, onclick: pick, onfocus: pick };
  const face = element("span", { className: "face" }, ...faceOf(piece, isLast));
  const cost = element("span", { className: "cost", dir: "ltr" }, count(piece.bits.length, "bit"));
  const tile = element(
    "button",
    { type: "button", hidden: !piece.bits && !piece.text, ...shared },
    face,
    cost,
  );
  const bits = element("span", shared, shortened(piece.bits, MOST_PIECE_BITS));
  return { piece, tile, bits };
}

/** Parts of one direction share a line, in which the tiles stand in the order of reading. */
function linesOf(drawn) {
  const parts = [];
  for (const { piece, tile } of drawn) {
    if (piece.kind === "opening" || !parts.length) parts.push({ text: "", tiles: [] });
    parts.at(-1).text += piece.text;
    parts.at(-1).tiles.push(tile);
  }
  const lines = [];
  for (const { text, tiles } of parts) {
    const [firstLetter] = /\p{Letter}|$/u.exec(text);
    const dir = RIGHT_TO_LEFT.test(firstLetter) ? "rtl" : "ltr";
    if (lines.at(-1)?.dir !== dir) lines.push(element("div", { dir }));
    lines.at(-1).append(...tiles);
  }
  return lines;
}

/** What a tile shows. Spaces and invisible characters get a sign, in a lighter colour. */
function faceOf({ kind, text }, isLast) {
  const sign = (name) => element("span", { className: "sign" }, name);
  if (kind === "opening") return [sign("start")];
  if (kind === "closing" && !text) return [sign(isLast ? "end" : "switch")];
  if (!text) return [sign("·")]; // the space that a code expects before the first word
  return shortened(text, MOST_PIECE_CHARACTERS)
    .split(/([\p{Cc}\p{Cf}\p{Z}]|^\p{Variation_Selector})/u)
    .map((run, index) => (index % 2 ? sign(VISIBLE[run] ?? codePoint(run)) : run));
}

function describe({ kind, text, bits, language }, isLast, languages) {
  const cost = count(bits.length, "bit");
  if (kind === "stored") {
    return "No code makes this text smaller. It is stored as it is, after one byte that says so.";
  }
  if (kind === "opening") {
    return `${cost} choose the code for ${language}. They also say how the part starts and ends.`;
  }
  if (kind === "closing") {
    const purpose = isLast ? "fill the last byte" : "end this part, so that another code can follow";
    return `${cost} ${purpose}.${text ? " The characters here come with the start or the switch." : ""}`;
  }
  const source = languages.includes(language)
    ? `in the code for ${language}`
    : "by an escape, since its code lacks it";
  const plain = 8 * new TextEncoder().encode(text).length;
  return `This symbol takes ${cost} ${source}.${plain ? ` In UTF-8 it takes ${plain}.` : ""}`;
}

function codePoint(character) {
  return `U+${character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

function shortened(text, most) {
  const kept = [...text.slice(0, 2 * most)].slice(0, most).join("");
  return kept === text ? text : `${kept}…`;
}

function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
