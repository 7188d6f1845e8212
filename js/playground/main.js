// The playground's behaviour: typing, examples, and links. view.js draws.

import { EXAMPLES } from "./examples.js";
import { CorruptError, explain, MissingTableError, unpack } from "./robustcode/src/index.js";
import { byId, element, showNotice, showResult } from "./view.js";

const COPIED_MS = 1500;

const input = byId("text");

// Counts the changes, so that a slow answer to an old one is dropped.
let latest = 0;

/** `source` is a text, or the promise of one. */
async function show(source) {
  const turn = ++latest;
  document.body.setAttribute("aria-busy", true);
  try {
    const text = await source;
    if (turn !== latest) return;
    if (input.value !== text) input.value = text;
    const result = text ? await measure(text) : null;
    if (turn !== latest) return;
    showNotice("");
    showResult(result);
  } catch (error) {
    if (turn !== latest) return;
    showNotice(noticeFor(error));
    showResult(null);
  }
  byId("loading").hidden = true;
  document.body.removeAttribute("aria-busy");
}

async function measure(typed) {
  // Through UTF-8 and back, which mends half an emoji that was left by a cut.
  const bytes = new TextEncoder().encode(typed);
  const whole = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  const [explanation, deflated] = await Promise.all([explain(whole), deflatedSize(bytes)]);
  const link = new URL(`#${explanation.word}`, location.href).href;
  return { ...explanation, link, size: bytes.length, deflated };
}

/** Raw deflate has no header and no checksum, like a message. null in a browser that lacks it. */
async function deflatedSize(bytes) {
  try {
    const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate-raw"));
    return (await new Response(stream).arrayBuffer()).byteLength;
  } catch {
    return null;
  }
}

function noticeFor(error) {
  if (error instanceof CorruptError) {
    return "This link is damaged. It may have been cut short when it was copied.";
  }
  if (error instanceof MissingTableError) {
    return "This link needs its sender's own table, which this page does not have.";
  }
  return `Something that the page needs did not load. Check your connection, and type again. (${error.message})`;
}

function showLinked() {
  const word = location.hash.slice(1);
  if (word) input.value = "";
  show(word ? unpack(word) : input.value || EXAMPLES[0].text);
}

/** The address would otherwise still name the message that was there before. */
function showNew(newText) {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  show(newText);
}

async function copyLink() {
  const button = byId("copy");
  try {
    await navigator.clipboard.writeText(byId("link").value);
    button.textContent = "Copied ✓";
  } catch {
    // Only pages on https or localhost may write to the clipboard.
    byId("link").select();
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy link"), COPIED_MS);
}

for (const example of EXAMPLES) {
  const button = element("button", { type: "button", lang: example.lang ?? "en" }, example.label);
  button.addEventListener("click", () => showNew(example.text));
  byId("examples").append(button);
}
input.addEventListener("input", () => showNew(input.value));
byId("link").addEventListener("focus", (event) => event.target.select());
byId("copy").addEventListener("click", copyLink);
addEventListener("hashchange", showLinked);
showLinked();
