// Suggestions under any box with data-suggest. Arrows choose, Enter or Tab takes, Esc closes.
// The kind "people" is several names with semicolons between them, of which the last is being typed.

const address = document.querySelector("script[data-suggest-url]").dataset.suggestUrl;
const list = Object.assign(document.createElement("ul"), { id: "suggestions", className: "floating suggestions", role: "listbox", hidden: true });
document.querySelector("main").append(list);
let box, found = [], chosen = -1, asking;

const finished = () => (box.dataset.suggest === "people" ? box.value.slice(0, box.value.lastIndexOf(";") + 1) : "");

function close() {
  asking?.abort();
  list.hidden = true;
  chosen = -1;
  box?.setAttribute("aria-expanded", "false");
  box?.removeAttribute("aria-activedescendant");
}

function option({ text, note }, at) {
  const item = Object.assign(document.createElement("li"), { id: `suggestion-${at}`, role: "option", textContent: text });
  item.append(Object.assign(document.createElement("small"), { textContent: note }));
  item.addEventListener("mousedown", (event) => {
    event.preventDefault();
    take(at);
  });
  return item;
}

async function ask() {
  close();
  asking = new AbortController();
  const kind = box.dataset.suggest.replace("people", "person");
  const query = new URLSearchParams({ kind, q: box.value.slice(finished().length).slice(0, 200) });
  try {
    found = await (await fetch(`${address}?${query}`, { signal: asking.signal })).json();
  } catch {
    return; // overtaken by the next letter, or the server is away: typing works without suggestions
  }
  if (found.length) open();
}

function open() {
  const { left, bottom, width } = box.getBoundingClientRect();
  const room = document.documentElement.clientWidth - left - 8;
  list.replaceChildren(...found.map(option));
  Object.assign(list.style, { left: `${left + scrollX}px`, top: `${bottom + scrollY}px`, minWidth: `${width}px`, maxWidth: `${room}px` });
  list.ariaLabel = box.ariaLabel ?? box.labels[0].textContent;
  list.hidden = false;
  box.setAttribute("aria-expanded", "true");
}

function choose(at) {
  chosen = (at + found.length) % found.length;
  for (const [index, item] of [...list.children].entries()) item.ariaSelected = index === chosen;
  box.setAttribute("aria-activedescendant", list.children[chosen].id);
  list.children[chosen].scrollIntoView({ block: "nearest" });
}

function take(at) {
  const { text, fills } = found[at];
  const boxes = [...box.form.querySelectorAll("input, textarea")];
  box.value = `${finished()} ${text}`.trim();
  for (const [after, value] of fills.entries()) boxes[boxes.indexOf(box) + 1 + after].value = value;
  close();
  box.dispatchEvent(new Event("change", { bubbles: true }));
}

function follow(focused) {
  close();
  box = focused.matches("input[data-suggest]") ? focused : null;
  if (!box) return;
  Object.assign(box, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  box.setAttribute("aria-controls", list.id);
}

follow(document.activeElement);
document.addEventListener("focusin", ({ target }) => follow(target));
document.addEventListener("focusout", close);
document.addEventListener("input", ({ target }) => target === box && ask());
document.addEventListener("keydown", (event) => {
  if (event.target !== box) return;
  const taking = chosen >= 0 && (event.key === "Enter" || event.key === "Tab");
  if (taking) take(chosen);
  else if (event.key === "ArrowDown") list.hidden ? ask() : choose(chosen + 1);
  else if (event.key === "ArrowUp" && !list.hidden) choose(Math.max(chosen, 0) - 1);
  else if (event.key === "Escape") close();
  else return;
  if (event.key !== "Tab") event.preventDefault();
}, true);
