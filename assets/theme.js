// Dresses a figure from the server in the theme: its colours, its type, and which lines are strong.
window.qs = window.qs || {};

(() => {
  const MOST_LABELLED = 0.2; // of a chart's area. With more to name, it gets a legend after all.
  const SMALL_AREA = 150_000; // px², below which lines go by their short names
  const DATA = new Set(["x", "y", "z", "text", "meta"]);

  const root = document.documentElement;
  const known = {}; // asking for a style makes the browser work out all that have changed
  qs.colour = (name) => (known[root.dataset.theme + name] ||= getComputedStyle(root).getPropertyValue(name).trim());

  // A line's colour, moved towards that of text until its name is easy to read.
  qs.legible = (colour) => {
    if (colour === qs.colour("--soft")) return qs.colour("--ink");
    const channel = (hex, i) => parseInt(hex.slice(1 + 2 * i, 3 + 2 * i), 16);
    return `rgb(${[0, 1, 2].map((i) => Math.round(0.62 * channel(colour, i) + 0.38 * channel(qs.colour("--ink"), i)))})`;
  };

  // A copy, with the value of each colour that is named as a CSS variable.
  function coloured(node, key = "") {
    if (typeof node === "string") return node.startsWith("--") && key.includes("color") ? qs.colour(node) : node;
    if (!node || typeof node !== "object" || DATA.has(key)) return node;
    if (Array.isArray(node)) return node.map((item) => coloured(item, key));
    return Object.fromEntries(Object.entries(node).map(([name, value]) => [name, coloured(value, name)]));
  }

  function template(size) {
    const [ink, soft, grid, edge, paper] = ["--ink", "--soft", "--grid", "--edge", "--surface"].map(qs.colour);
    const axis = {
      automargin: true,
      gridcolor: grid,
      tickcolor: edge,
      zeroline: false,
      zerolinecolor: soft,
      exponentformat: "e",
      minexponent: 6,
      separatethousands: true,
      minorloglabels: "complete",
      fixedrange: true,
      title: { standoff: 8, font: { color: soft, size } },
      ticklabelstandoff: 5,
    };
    return {
      layout: {
        font: { family: qs.colour("--font"), size, color: ink },
        paper_bgcolor: paper,
        plot_bgcolor: paper,
        margin: { l: 20, r: 20, t: size + 14, b: 20 },
        xaxis: axis,
        yaxis: axis,
        legend: { orientation: "h", yref: "container", y: 1, yanchor: "top", x: 0, xref: "container", font: { size: size - 1 }, itemwidth: 36 },
        hoverlabel: { namelength: -1, bgcolor: paper, font: { color: ink } },
        shapedefaults: { line: { color: soft }, label: { font: { color: soft, size: size - 1 } } },
      },
      data: {
        scatter: [{ line: { width: size > 15 ? 4 : 2.5 }, marker: { size: size > 15 ? 11 : 7 }, yhoverformat: ".4~g", xhoverformat: ".4~g" }],
        heatmap: [{ colorbar: { thickness: 14, outlinewidth: 0 } }],
      },
    };
  }

  function emphasise(data, scale) {
    if (!data.some((trace) => trace.meta?.leads)) return;
    for (const trace of data.filter(({ meta, fill, line }) => meta && !fill && line.width === undefined)) {
      trace.line.width = scale * (trace.meta.leads ? 3.5 : 1.5);
      trace.opacity ??= trace.meta.leads ? 1 : 0.85;
    }
  }

  // The entries of the legend that are lines or points, by their short names if need be.
  function labelsOf(data, area, size) {
    const named = [...data.entries()].filter(
      ([, trace]) => trace.type === "scatter" && trace.name && trace.showlegend !== false && trace.x.some((x) => x !== null),
    );
    const fit = (texts) => texts.join("").length * size * size < MOST_LABELLED * area;
    const [long, short] = [named.map(([, trace]) => trace.name), named.map(([, trace]) => trace.meta?.short || trace.name)];
    const texts = [long, short].find((choice, i) => fit(choice) && (i || area > SMALL_AREA));
    return named.slice(0, texts ? undefined : 0).map(([index, trace], i) => {
      const colour = trace.mode.includes("lines") ? trace.line.color : trace.marker.color;
      return { index, text: texts[i], colour: /^#\w{6}$/.test(colour) ? colour : qs.colour("--soft"), bold: trace.meta?.leads };
    });
  }

  // Gives Plotly's data and layout, and the labels that `qs.placeLabels` is to add.
  qs.dress = (figure, size, area) => {
    const [data, layout] = [coloured(figure.data), coloured(figure.layout)];
    emphasise(data, size / 13);
    const labels = layout.showlegend ? labelsOf(data, area, size) : [];
    for (const { index } of labels) data[index].showlegend = false;
    const inLegend = data.filter(({ type, name, showlegend }) => type !== "heatmap" && name && showlegend !== false);
    layout.showlegend &&= inLegend.length > 0;
    for (const axis of Object.values(layout)) if (axis?.type === "log" && !qs.narrow()) axis.title.text += ", log scale";
    return { data, layout: { ...layout, template: template(size) }, labels, legendEntries: layout.showlegend ? inLegend.length : 0 };
  };
})();
