// The page for logs. The file stays in the browser, and is sent again with each change of the choices.
window.qs = window.qs || {};

(() => {
  const byId = (id) => document.getElementById(id);
  const settings = () => byId("log-page")?.dataset;
  const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;
  const quoted = (value) => `"${value.replaceAll('"', '""')}"`;
  const UNCHANGED_BY_SHEET = ["sheet", "encoding", "time_zone", "machines"];

  let file, request;
  let [choices, views, openView] = [{}, {}, "rows"];

  function open(newFile, isExample = false) {
    if (newFile.size > Number(settings().limit)) return say(settings().tooLarge);
    [file, choices, openView] = [newFile, {}, "rows"];
    byId("file-name").textContent = file.name;
    history.replaceState(null, "", isExample ? "?example=1" : location.pathname);
    for (const id of ["choices", "answer", "offers", "tabs"]) qs.patch(id, "");
    views = {};
    showView();
    byId("welcome").hidden = true;
    qs.loadPlotly(settings().plotly);
    send();
  }

  async function openExample() {
    byId("view").ariaBusy = "true";
    const reply = await fetch(settings().exampleFile).catch(() => null);
    if (reply?.ok) open(new File([await reply.blob()], "A simulated example"), true);
    else finish("The example could not be loaded. Try again.");
  }

  const say = (words) => (byId("offline").textContent = words);

  function send() {
    request?.abort();
    const line = new URLSearchParams({ ...choices, ...(qs.narrow() && { narrow: 1 }) });
    request = new XMLHttpRequest(); // unlike fetch, it reports how much has been sent
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => showProgress(`Sending ${megabytes(total)}…`, loaded / total);
    request.upload.onload = () => showProgress("Reading the rows…");
    request.onload = ({ target: { status, response } }) => {
      if (status === 200 && response) return paint(response);
      const reason = status === 413 ? "The file is larger than the server, or a proxy before it, allows." : `The server failed (status ${status}).`;
      finish(response?.error?.message ?? reason);
    };
    request.onerror = () => finish("The log could not be sent. The server may be away, or the file has changed since you chose it.");
    request.open("POST", settings().route);
    request.send(new Blob([`${line}\n`, file]));
    say("");
    byId("view").ariaBusy = "true";
    byId("log-page").classList.add("outdated");
    showProgress("Sending…", 0);
  }

  function showProgress(words, share) {
    const [bar, text] = byId("progress").children;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
    text.textContent = words;
    byId("progress").hidden = false;
  }

  // With a message, what is on the page stays faded, since it does not follow the choices.
  function finish(message = "") {
    byId("progress").hidden = true;
    byId("view").ariaBusy = "false";
    say(message);
    if (!message) return byId("log-page").classList.remove("outdated");
    if (file) byId("offline").append(" ", Object.assign(document.createElement("button"), { textContent: "Try again", onclick: send }));
  }

  async function paint(reply) {
    for (const [id, html] of Object.entries(reply.regions)) qs.patch(id, html, true);
    listTimeZones(byId("field-time_zone"));
    views = reply.views;
    await showView();
    finish();
  }

  function listTimeZones(menu) {
    const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
    const zones = new Set([own, "UTC", ...(Intl.supportedValuesOf?.("timeZone") ?? [])]);
    for (const zone of zones) if (menu && zone !== choices.time_zone) menu.add(new Option(zone));
  }

  function showView() {
    if (!views[openView]) openView = "rows";
    for (const tab of byId("tabs").querySelectorAll("[role=tab]")) {
      tab.ariaSelected = String(tab.dataset.view === openView);
      tab.tabIndex = tab.dataset.view === openView ? 0 : -1;
    }
    const { options = "", details = "", figure = null } = views[openView] ?? {};
    qs.patch("options", options);
    qs.patch("details", details);
    return qs.plot(figure, () => {});
  }

  function choose(name, value) {
    if (name === "outcome") for (const fate of ["served", "abandoned"]) delete choices[fate];
    if (name === "sheet" || name === "encoding") {
      choices = Object.fromEntries(Object.entries(choices).filter(([key]) => UNCHANGED_BY_SHEET.includes(key)));
    }
    choices[name] = value;
    send();
  }

  function chooseOutcomes() {
    const menus = [...document.querySelectorAll("[data-outcome]")];
    for (const fate of ["served", "abandoned"]) {
      choices[fate] = menus.filter((menu) => menu.value === fate).map((menu) => quoted(menu.dataset.outcome)).join(",");
    }
    choices.outcome = byId("field-outcome").value;
    send();
  }

  // A card's link follows its menu, and takes along what is typed in its box.
  function updateCard(card) {
    const [link, menu, box] = ["a", "[data-variant]", "[data-adds]"].map((part) => card.querySelector(part));
    const added = box?.value.trim() ? `&${new URLSearchParams({ [box.dataset.adds]: box.value.trim() })}` : "";
    link.href = (menu?.value ?? link.dataset.base) + added;
    if (menu) card.querySelector("p").textContent = menu.selectedOptions[0].dataset.about;
  }

  const saveCsv = () => qs.download(new Blob([views[openView].csv], { type: "text/csv" }), `queuescope-data-${openView}.csv`);

  const on = (name, action) => addEventListener(name, (event) => settings() && action(event));
  on("shown", () => new URLSearchParams(location.search).has("example") && !file && openExample());
  on("change", ({ target }) => {
    if (target.id === "file" && target.files.length) {
      open(target.files[0]);
      target.value = ""; // so that the same file can be chosen again
    } else if (target.dataset.choice) choose(target.dataset.choice, target.value);
    else if ("outcome" in target.dataset) chooseOutcomes();
  });
  on("input", ({ target }) => target.matches("[data-variant], [data-adds]") && updateCard(target.closest("article")));
  on("click", (event) => {
    const missing = event.target.closest("#offers a")?.closest("article").querySelector("[data-adds]:invalid");
    if (missing) return event.preventDefault(), missing.reportValidity();
    const button = event.target.closest("button");
    const data = button?.dataset ?? {};
    if ("pick" in data) byId("file").click();
    else if ("example" in data) openExample();
    else if ("csv" in data) saveCsv();
    else if ("cancel" in data) request.abort(), finish("Cancelled.");
    else if (data.choice) choose(data.choice, button.value);
    else if (data.view) (openView = data.view), showView();
  });
  on("dragover", (event) => {
    event.preventDefault();
    byId("log-page").classList.add("dragged-over");
  });
  on("dragleave", () => byId("log-page").classList.remove("dragged-over"));
  on("drop", (event) => {
    event.preventDefault();
    byId("log-page").classList.remove("dragged-over");
    if (event.dataTransfer.files.length > 1) say("Drop one log at a time.");
    else if (event.dataTransfer.files.length) open(event.dataTransfer.files[0]);
  });
  for (const name of ["themechange", "resize"]) on(name, () => file && showView());
})();
