// A kiosk that someone has left on the staff's page finds its own way back.

const goBack = () => document.getElementById("back").click();
let timer = setTimeout(goBack, 20_000);

document.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(goBack, 20_000);
});
