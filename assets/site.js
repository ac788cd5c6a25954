// What every page has: the theme, the links between pages, and explanations on hover and focus.
(() => {
  const root = document.documentElement;
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const remembered = (theme) => {
    try {
      if (theme) localStorage.setItem("theme", theme);
      return localStorage.getItem("theme");
    } catch {
      return theme; // storage is blocked
    }
  };
  const applyTheme = (theme) => {
    root.dataset.theme = theme ?? (dark.matches ? "dark" : "light");
    dispatchEvent(new Event("themechange"));
  };
  applyTheme(remembered());
  dark.addEventListener("change", () => applyTheme(remembered()));
  addEventListener("beforeprint", () => applyTheme("light"));
  addEventListener("afterprint", () => applyTheme(remembered()));

  for (const link of document.querySelectorAll(".site nav a")) {
    if (link.pathname === location.pathname) link.setAttribute("aria-current", "page");
  }
  const pages = document.querySelector("[data-do=pages]"); // on a phone, it opens those links

  // On a phone, a table that is too wide becomes a block for each row. A grid of numbers scrolls instead.
  const MOST_STACKED = 10; // columns
  function fitTables() {
    for (const box of innerWidth < 760 ? document.querySelectorAll(".table:not(.stacked, .printed *, .preview *)") : []) {
      const headings = [...box.querySelectorAll("thead th")].map((cell) => cell.textContent);
      if (box.scrollWidth <= box.clientWidth || headings.length > MOST_STACKED) continue;
      for (const cell of box.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
      box.classList.add("stacked");
    }
  }
  for (const name of ["patched", "resize"]) addEventListener(name, fitTables);

  // The time unit follows the user. It goes into the link, so that an address without one always means minutes.
  function carryUnit({ target }) {
    const link = target.closest?.("a[href]:not([download])");
    if (!link || link.origin !== location.origin || link.closest(".menu, .recomputed")) return;
    const unit = window.qs?.unit?.() ?? new URLSearchParams(location.search).get("unit");
    const address = new URL(link.href);
    if (address.searchParams.has("unit") && link.carries !== link.href) return; // it has its own
    if (unit && unit !== "min") address.searchParams.set("unit", unit);
    else address.searchParams.delete("unit");
    if (address.href !== link.href) link.carries = link.href = address.href;
  }
  for (const name of ["pointerover", "focusin", "click"]) addEventListener(name, carryUnit, true);

  // A document arrives after the browser has looked for the place that its address names.
  addEventListener("shown", () => document.getElementById(location.hash.slice(1))?.scrollIntoView());

  const tip = document.getElementById("tip");
  let explained = null;
  function explain(target) {
    explained?.removeAttribute("aria-describedby");
    explained = target?.closest?.("[data-tip]");
    tip.hidden = !explained;
    if (!explained) return;
    explained.setAttribute("aria-describedby", "tip");
    tip.textContent = explained.dataset.tip;
    const box = explained.getBoundingClientRect();
    const below = box.bottom + 6 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(8, Math.min(box.left, innerWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${below ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`;
  }
  addEventListener("mouseover", ({ target }) => explain(target));
  addEventListener("focusin", ({ target }) => explain(target));

  const closeMenus = (unless) => {
    for (const menu of document.querySelectorAll(".dropdown[open]")) if (!menu.contains(unless)) menu.open = false;
  };
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    if (document.querySelector(".dropdown[open]")) event.preventDefault(); // so that it does not also end presenter mode
    explain(null);
    closeMenus(null);
    pages.ariaExpanded = "false";
  });
  addEventListener("click", ({ target }) => {
    closeMenus(target);
    pages.ariaExpanded = String(target === pages && pages.ariaExpanded === "false");
    if (target.dataset.do === "theme") applyTheme(remembered(root.dataset.theme === "dark" ? "light" : "dark"));
  });
})();
