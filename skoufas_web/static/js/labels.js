// The sheets on the page are what gets printed, so printing waits until they show a changed choice.

document.getElementById("choice").addEventListener("input", () => {
  document.getElementById("stale")?.removeAttribute("hidden");
  for (const button of document.querySelectorAll("#run button")) button.disabled = true;
});

// Each make of sheet starts where its own last run ended.
document.getElementById("sheet").addEventListener("change", ({ target }) => {
  document.getElementById("start").value = JSON.parse(target.dataset.free)[target.value];
});

// Printers differ by a millimetre or two. The shift belongs to the printer, so it is kept in this browser.
for (const input of document.querySelectorAll("#shift input")) {
  const key = `skoufas-labels-${input.name}`;
  const shift = () => document.querySelector(".sheets").style.setProperty(`--${input.name}`, `${Number(input.value)}mm`);
  input.value = localStorage.getItem(key) ?? 0;
  if (Number(input.value)) input.closest("details").open = true;
  shift();
  input.addEventListener("input", () => {
    localStorage.setItem(key, Number(input.value));
    shift();
  });
}
