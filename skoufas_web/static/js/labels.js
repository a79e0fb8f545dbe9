// The sheets on the page are what gets printed, so printing waits until they show a changed choice.

document.getElementById("choice").addEventListener("input", () => {
  document.getElementById("stale")?.removeAttribute("hidden");
  for (const button of document.querySelectorAll("#run button")) button.disabled = true;
});
