// Steps through a lesson with the page keys or the arrows, which is what a clicker sends.
(() => {
  const WAYS = { PageDown: "forward", ArrowRight: "forward", ArrowDown: "forward", PageUp: "back", ArrowLeft: "back", ArrowUp: "back" };
  const presses = [];

  // A press that comes before the answer to the last one waits for it.
  function pressNext() {
    if (!presses.length) return;
    if (!qs.awaitsAnswer()) document.querySelector(`[data-clicker=${presses.shift()}]`)?.click();
    setTimeout(pressNext, 25);
  }

  // An arrow is left to a control that has a use for it, and outside presenter mode to scrolling.
  function hasAnotherUse({ key, target }) {
    if (key.startsWith("Page")) return target.matches("textarea, select");
    if (/Up|Down/.test(key) && !document.body.matches(".presenting")) return true;
    return target.matches("input, textarea, select, [role=tab], .table");
  }

  addEventListener("keydown", (event) => {
    const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
    if (!WAYS[event.key] || !isPlain || !document.querySelector(".lesson") || hasAnotherUse(event)) return;
    event.preventDefault();
    if (event.target.matches("input")) event.target.blur(); // so that it follows the next step
    presses.push(WAYS[event.key]);
    pressNext();
  });
})();
