// For a page that was opened in order to be printed.
addEventListener("load", () => print());
