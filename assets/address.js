// The address follows the query, as often as browsers allow.
//
// Safari throws once a page has made 100 history calls within 30 seconds. So a drag writes only now
// and then, and a call that is refused all the same is made up for later and stops nothing.
window.qs = window.qs || {};

(() => {
  const PAUSE = 150; // after the last change
  const GAP = 400; // between two writes
  let timer;
  let lastWrite = -Infinity;

  const search = (query) => new URLSearchParams(query).toString().replaceAll("%2C", ",");
  const link = (query) => `${location.origin}${location.pathname}?${search(query)}`;

  function write(query, method = "replaceState") {
    clearTimeout(timer);
    if (link(query) === location.href) return;
    lastWrite = performance.now();
    try {
      history[method](null, "", link(query));
    } catch {
      timer = setTimeout(write, 3 * GAP, query);
    }
  }

  function writeSoon(query) {
    clearTimeout(timer);
    timer = setTimeout(write, Math.max(PAUSE, lastWrite + GAP - performance.now()), query);
  }

  qs.address = {
    link,
    length: (query) => search(query).length,
    write,
    writeSoon,
    push: (query) => write(query, "pushState"),
    stop: () => clearTimeout(timer),
  };
})();
