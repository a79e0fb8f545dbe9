// What the unsent scans will mean, as far as the desk can tell without the server: by the shape of each code.

// Before a text, in place of a card: it seemed to be one, and opened nobody.
export const NOBODY = "?";

const [desk, band, list] = ["desk", "forecast", "meanings"].map((id) => document.getElementById(id));
const words = band.dataset, oldShapes = JSON.parse(words.shapes);
const names = new Map(); // of the patrons whom this page has opened, by what was scanned
const say = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
const isName = (code) => /^\p{L}[\p{L}\p{M}\s,.'-]+$/u.test(code);
const nameOf = (code) => names.get(code) ?? (isName(code) ? code : say(words.card, { code }));

export function remember(codes, name) {
  for (const code of codes) names.set(code, name);
}

// Undefined where cards and books have codes of the same shape.
function opensPatron(typed) {
  const code = typed.replace(/^\][A-Za-z]\w/, "").replace(/^\*(.+)\*$|^[A-D](\d{5,})[A-D]$/i, "$1$2");
  const onlyCards = oldShapes[code.charAt(0).toUpperCase() + code.length];
  if (names.has(typed) || isName(code) || onlyCards || /^(2\d{9}|é\D{9})$/.test(code.replace(/(?<=\d)[\s-]/g, ""))) return true;
  return onlyCards === false ? undefined : false;
}

// `outbox` is null when the server answers. `openName` is that of the patron who was open before the outage.
export function showForecast(outbox, openName) {
  if (!outbox && band.hidden) return;
  let name = outbox?.card && (openName ?? nameOf(outbox.card.replace(NOBODY, "")));
  const lines = [];
  for (const { card, fields } of outbox?.items ?? []) {
    const code = fields?.barcode, opens = code && opensPatron(code);
    if (!fields) {
      if (name && !card) lines.push(words.closes);
      name = card && nameOf(card.replace(NOBODY, ""));
    } else if (code) {
      if (opens) name = nameOf(code);
      lines.push(say(opens ? words.opens : opens === undefined ? words.unsure : name ? words.lends : words.returns, { code, name }));
    }
  }
  band.hidden = !outbox;
  band.querySelector("[data-name]").textContent = name || "";
  if (outbox) desk.dataset.expect = name ? "lending" : "returning";
  else delete desk.dataset.expect;
  if (list.textContent === lines.reverse().join("")) return;
  list.replaceChildren(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
}
