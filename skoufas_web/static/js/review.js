// One key for each decision: it presses whatever names it in aria-keyshortcuts.
// Keys are known by their place on the keyboard, so they are the same under a Greek layout.

const isTextBox = (element) => element.matches("input:not([type=radio]), textarea, select");
const isShown = (element) => getComputedStyle(element).visibility !== "hidden";
const SCANNER_GAP = 50; // milliseconds: no person presses two keys as quickly as a scanner does
let pending, lastKeyAt = -Infinity;

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.altKey || event.metaKey || event.defaultPrevented) return;
  if (isTextBox(event.target)) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  if (event.target.matches("[type=radio]") && event.key.startsWith("Arrow")) return;
  if (event.key === "Shift") return;
  // Neither a key that is held down nor a barcode scanned by mistake may decide anything.
  const isStray = event.repeat || event.timeStamp - lastKeyAt < SCANNER_GAP;
  lastKeyAt = event.timeStamp;
  if (isStray) {
    clearTimeout(pending);
    if (event.key === "Enter") event.preventDefault();
    return;
  }
  const name = (event.shiftKey ? "Shift+" : "") + event.code.replace(/^(Key|Digit|Numpad)/, "");
  const target = [...document.querySelectorAll("[aria-keyshortcuts]")].find(
    (element) => element.getAttribute("aria-keyshortcuts") === name && isShown(element),
  );
  if (!target) return;
  event.preventDefault();
  if (isTextBox(target)) {
    target.focus();
    target.setSelectionRange(target.value.length, target.value.length);
  } else {
    pending = setTimeout(() => target.click(), 2 * SCANNER_GAP);
  }
});

// A second press while the first is on its way would decide the same thing twice.
let sentAt = 0;
document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || !event.target.matches("[data-once]")) return;
  if (Date.now() - sentAt < 3000) event.preventDefault();
  else sentAt = Date.now();
});
addEventListener("pageshow", () => {
  sentAt = 0;
});
