// Put new HTML into a region while keeping focus, open fold-outs and whatever is being typed.
window.qs = window.qs || {};

(() => {
  const shown = new WeakMap();

  const isTypedIn = (element) => element === document.activeElement && element.matches("textarea, [type=text], [type=number], [type=range]");
  const inUse = (element) => element === qs.held || isTypedIn(element);

  function patchElement(old, fresh) {
    if (old.validity?.customError && old.id !== fresh.id) old.setCustomValidity("");
    if (old.matches(".item-row.new") && [...old.children].some(isTypedIn)) return;
    if (old.heldFor !== fresh.dataset?.text) old.heldFor = undefined;
    const busy = inUse(old) || old.heldFor !== undefined || old.validity?.customError; // a text that was refused is kept too
    // A fold opens when it comes into use, and is otherwise left as the user has it.
    if (fresh.hasAttribute("data-in-use") && !old.hasAttribute("data-in-use")) old.open = true;
    for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
      // A slider keeps its scale while it is in use, or it would move under the hand.
      if (name === "open" || (busy && old.type === "range" && !/^(aria-|class)/.test(name))) continue;
      const value = fresh.getAttribute(name);
      if (value === null) old.removeAttribute(name);
      else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    const value = fresh.value;
    if (old.tagName !== "TEXTAREA") patchChildren(old, fresh);
    if (old.type === "checkbox") old.checked = fresh.checked;
    else if (old.matches("input, select, textarea") && !busy && old.value !== value) old.value = value;
  }

  function patchChildren(parent, template) {
    const fresh = [...template.childNodes];
    fresh.forEach((node, i) => {
      // Rows come and go above a control, so look ahead for the one that is being used.
      const key = node.dataset?.key;
      const twin = key && [...parent.children].find((child) => child.dataset.key === key);
      while (twin && parent.childNodes[i] !== twin) parent.childNodes[i].remove();
      const old = parent.childNodes[i];
      if (!old || (key && !twin)) parent.insertBefore(node, old ?? null);
      else if (old.nodeName !== node.nodeName || old.type !== node.type) old.replaceWith(node);
      else if (node.nodeType === Node.ELEMENT_NODE) patchElement(old, node);
      else if (old.data !== node.data) old.data = node.data;
    });
    while (parent.childNodes.length > fresh.length) parent.lastChild.remove();
  }

  qs.svg = (name, attributes, text = "") => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    made.textContent = text;
    return made;
  };

  qs.patch = (id, html, always = false) => {
    const region = document.getElementById(id);
    if (!region || html === undefined || (shown.get(region) === html && !always)) return;
    shown.set(region, html);
    const template = document.createElement("template");
    template.innerHTML = html;
    patchChildren(region, template.content);
    if (id === "details") dispatchEvent(new Event("patched"));
  };
})();
