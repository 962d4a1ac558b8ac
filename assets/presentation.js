// The keys of a presentation. Its links name them, in components/pages/presentation.py.
document.addEventListener("keydown", (event) => {
  const typing = event.target.closest("input, textarea, select");
  const occupied = document.querySelector("dialog[open], [data-leaving], form[data-begun]");
  if (typing || occupied || event.repeat || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const links = [...document.querySelectorAll(".presenting [aria-keyshortcuts]")];
  const link = links.find((each) => each.getAttribute("aria-keyshortcuts") === event.key);
  if (!link) return;
  event.preventDefault();
  link.click();
  scrollTo(0, 0);
});
