// A choice of table, of header row or of an offer shows its effect at once.
document.addEventListener("change", ({ target }) => {
  if (target.closest("[data-autosubmit]")) target.form.requestSubmit(target.form.querySelector("#update"));
});
