// From what the user does to a control, to the new text of its parameter.
//
// The server alone reads values. Here their texts are only put together.
window.qs = window.qs || {};

(() => {
  const REPEATED = /^\d+ *[x×*@]/i; // as in 8x60ms
  // A comma between digits may be a decimal one, and a space may come before a unit.
  const SEVERAL = /;|,\s|,.*[,.x×*]|[.a-z].*,|^[\d.x×*]+( +[\d.x×*]+)+$/i;
  const ONE_NUMBER = /^\d{1,3}((,\d{3}){2,}|,\d{3}\.\d+|( \d{3})+)\s*[a-z/][^,;]*$/i; // as in 1,200,000/day

  const isList = (text) => SEVERAL.test(text) && !ONE_NUMBER.test(text);
  const separatorOf = (list) => [";", ","].find((mark) => list.includes(mark)) ?? " ";
  const rowsOf = (input) => [...input.closest(".control").querySelectorAll(".item-row")];
  const boxOf = (row) => row.querySelector("[type=text]");
  const countOf = (row) => row.querySelector(".count");
  const isNew = (row) => row.classList.contains("new");
  const threeDigits = (number) => Number(number.toPrecision(3));

  // A number that is typed over "200/h" keeps the words around it, or it would be in the page's unit.
  addEventListener("focusin", ({ target }) => {
    const { before, after } = target.parentNode?.querySelector(":scope > [type=range]")?.dataset ?? {};
    target.words = target.type === "text" && after && after !== "%" ? { before, after } : null;
  });
  const BARE_ITEM = /^(\d+ *[x×*] *)?(\d+(?:\.\d+)?)$/;
  function typedIn({ value, words }) {
    const items = value.trim().split(/[,;] +/).map((item) => BARE_ITEM.exec(item));
    if (!words || !items.every(Boolean)) return value;
    return items.map(([, count = "", number]) => count + words.before + number + words.after).join(", ");
  }
  addEventListener("focusout", ({ target }) => {
    if (target.words) target.value = typedIn(target);
    target.words = null;
  });

  // As `join` in queuescope/inputs/lists.py: with separators that no value can be mistaken for.
  function listText(pieces) {
    if (pieces.some((piece) => /,| ([\d.]|every )/i.test(piece))) return pieces.join("; ") + (pieces.length > 1 ? "" : ";");
    const tight = pieces.join(",");
    return /^[\d.,x]+$/.test(tight) && !/,\d{3}/.test(tight) ? tight : pieces.join(", ");
  }

  function piece(row) {
    const [count, text] = [Number(countOf(row).value), typedIn(boxOf(row)).trim()];
    return count === 1 || REPEATED.test(text) ? text : `${count}x${text}`;
  }

  const pieces = (rows) => rows.filter((row) => !isNew(row) || boxOf(row).value.trim()).map(piece);

  function listAfterEdit(input, row) {
    const [rows, text] = [rowsOf(input), typedIn(boxOf(row)).trim()];
    if (!text) return null;
    if (isList(text)) return isNew(row) ? appended(rows, text.split(separatorOf(text))) : text;
    const isCounted = rows.every((other) => countOf(other).validity.valid);
    if (!isCounted) input.closest(".control").querySelector(".error").textContent = "A count is a whole number from 1 up, such as 8. ✕ removes a row.";
    return isCounted ? listText(pieces(rows)) : null;
  }

  const appended = (rows, more) => listText([...pieces(rows.filter((row) => !isNew(row))), ...more.map((text) => text.trim()).filter(Boolean)]);

  function sliderText(slider) {
    const { low, high, before, after } = slider.dataset;
    const number = low === undefined ? slider.value : threeDigits(low * (high / low) ** (slider.value / slider.max));
    return `${before}${number}${after}`;
  }

  // Sliders keep their scales through a drag and after it. Typing a value centres them again.
  function holdScales(input) {
    for (const slider of input.closest(".control")?.querySelectorAll("[type=range]") ?? []) {
      slider.heldFor = input.type === "range" ? boxOf(slider.parentNode).value : undefined;
    }
  }

  // The text of the whole parameter after one of its inputs has changed; null if there is none yet.
  function textOf(input) {
    if ("member" in input.dataset) {
      const ticked = () => [...input.closest(".control").querySelectorAll(":checked")];
      input.checked ||= !ticked().length; // the last tick stays
      return ticked().map((box) => box.value).join(",");
    }
    if (input.type === "range") boxOf(input.parentNode).value = sliderText(input);
    holdScales(input);
    if (input.type === "checkbox") return input.checked ? input.dataset.on : input.dataset.off;
    const row = input.closest(".item-row");
    if (row) return listAfterEdit(input, row);
    return input.type === "range" ? sliderText(input) : typedIn(input);
  }

  // Such a text waits for Enter, or the rows would change under the hand.
  function changesRows(input) {
    const row = input.closest(".item-row");
    if (!row || input.type === "range") return false;
    const text = boxOf(row).value.trim();
    return isNew(row) || isList(text) || REPEATED.test(text);
  }

  function withColumn(input, pasted) {
    const row = input.closest(".item-row");
    if (!row || !isNew(row)) return pasted;
    return appended(rowsOf(input), pasted.split(/[\r\n\t]+/).filter((cell, i) => i || /^\s*[\d.]/.test(cell)));
  }

  function removeRow(button) {
    const [row, rows] = [button.closest(".item-row"), rowsOf(button)];
    const rest = pieces(rows.filter((other) => other !== row));
    if (!rest.length) return {};
    rows.at(-1).querySelector("button").focus();
    row.remove();
    return { [boxOf(row).dataset.set]: listText(rest) };
  }

  function runs(texts) {
    const found = [];
    for (const text of texts) {
      if (found.at(-1)?.text === text) found.at(-1).count++;
      else found.push({ text, count: 1 });
    }
    return found.map(({ text, count }) => (count > 1 ? `${count}x${text}` : text));
  }

  // For a click on a map. `_click` in queuescope/tabs/maps.py describes its axes.
  function textsAt(axes, point) {
    const [texts, lists] = [{}, {}];
    axes.forEach(({ name, list, items, whole, spelling: { before, after, factor, inverse } }, i) => {
      const number = inverse ? factor / point[i] : point[i] / factor;
      const text = whole ? String(Math.round(point[i])) : `${before}${threeDigits(number)}${after}`;
      if (!list) return void (texts[name] = text);
      const old = lists[name] ?? list;
      const resized = () => Array.from({ length: Number(text) }, (_, place) => old[place] ?? old.at(-1));
      lists[name] = items.length ? old.map((item, place) => (items.includes(place) ? text : item)) : resized();
      texts[name] = listText(runs(lists[name]));
    });
    return texts;
  }

  qs.fields = { textOf, changesRows, withColumn, removeRow, textsAt };
})();
