// The catalog's forms: adding and removing rows, and not losing what was typed.

function emptied(row) {
  for (const box of row.querySelectorAll("input, textarea, select")) {
    if (box.matches("select")) box.selectedIndex = 0;
    else box.value = "";
    box.removeAttribute("aria-invalid");
  }
  return row;
}

function addRow(list) {
  const last = [...list.querySelectorAll(".row")].at(-1);
  const row = emptied(last.cloneNode(true));
  last.after(row);
  row.querySelector("input, textarea, select").focus();
}

function removeRow(row) {
  const list = row.closest(".rows");
  if (list.querySelectorAll(".row").length > 1) row.remove();
  else emptied(row);
  list.querySelector("input, textarea").focus();
  list.dispatchEvent(new Event("input", { bubbles: true }));
}

function fill({ form, dataset, value }) {
  const list = form.querySelector(`.rows.${CSS.escape(dataset.fill)}`);
  const last = () => [...list.querySelectorAll("input, textarea")].at(-1);
  if (list && last().value) addRow(list);
  const box = list ? last() : form.elements[dataset.fill];
  box.value = value;
  for (const name of ["input", "change"]) (list ?? box).dispatchEvent(new Event(name, { bubbles: true }));
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-fill]")) fill(target);
  if (target.matches("[data-add-row]")) addRow(target.closest(".rows"));
  if (target.matches("[data-remove-row]")) removeRow(target.closest(".row"));
});

// Enter in a list starts a new row. A scanner ends an ISBN with Enter, which must not save half a record.
document.addEventListener("keydown", (event) => {
  const { target } = event;
  if (event.key !== "Enter" || event.defaultPrevented || !target.matches("#isbn, .rows input")) return;
  event.preventDefault();
  if (target.id === "isbn") (target.form.elements.title.value ? target.form.elements.subtitle : target.form.elements.title).focus();
  else if (target.value) addRow(target.closest(".rows"));
});

// The browser cannot point at a mistake inside a closed fold.
document.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);

const record = document.getElementById("record");
record?.addEventListener("input", () => {
  record.dataset.unsaved = "yes";
});
// Warnings and advice are asked for again when the book's description changes, not when one of them is answered.
record?.addEventListener("change", ({ target }) => {
  if (target.closest("#title, #isbn, #year, #pages, .rows")) record.dispatchEvent(new Event("described"));
});
// An answer that was given while new warnings were on their way is kept.
const warnings = document.getElementById("warnings");
const answer = (control) => control.name || control.value;
let answered = [];
warnings?.addEventListener("htmx:beforeSwap", () => {
  answered = [...warnings.querySelectorAll(":checked")].map(answer);
});
warnings?.addEventListener("htmx:afterSwap", () => {
  for (const box of warnings.querySelectorAll("input")) box.checked = answered.includes(answer(box));
  for (const option of warnings.querySelectorAll("option")) option.selected ||= answered.includes(answer(option));
});
document.addEventListener("submit", (event) => {
  if (record && !event.defaultPrevented) record.dataset.unsaved = "";
});
addEventListener("beforeunload", (event) => {
  if (record?.dataset.unsaved) event.preventDefault();
});
