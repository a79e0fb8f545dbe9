// One box ticks a whole list of patrons.

document.getElementById("tick-all")?.addEventListener("change", ({ target }) => {
  for (const box of target.form.querySelectorAll("[name=patron]")) box.checked = target.checked;
});
