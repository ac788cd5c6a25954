// The chart: drawing it, and saving it as a picture. `theme.js` dresses it, and `labels.js` names its lines.
//
// Plotly is called directly. Going through dcc.Graph would cost a third of a slider step.
window.qs = window.qs || {};

// If the script does not arrive, say so and ask again, ever less often.
qs.loadPlotly = (src) =>
  (qs.plotly ??= new Promise((loaded) => {
    const say = (words) => (document.getElementById("no-charts").textContent = words);
    function attempt(pause) {
      const script = Object.assign(document.createElement("script"), { src });
      script.onload = script.onerror = () => {
        if (window.Plotly) return loaded(say(""));
        script.remove();
        say("The charts could not be loaded. The numbers are right without them. Trying again…");
        setTimeout(attempt, pause, Math.min(2 * pause, 15000));
      };
      document.head.append(script);
    }
    attempt(1000);
  }));

(() => {
  const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const SLIDE = { width: 1280, height: 720, size: 17 };

  async function draw(chart, { data, layout, labels }) {
    const own = (chart.drawing = {});
    await Plotly.react(chart, data, layout, CONFIG);
    if (!labels.length || chart.drawing !== own) return;
    const font = { ...layout.template.layout.font };
    const added = qs.placeLabels(chart, labels, { ...font, size: font.size - 1 });
    await Plotly.relayout(chart, { annotations: [...(layout.annotations ?? []), ...added] });
  }

  // While a slider is held, an axis only ever grows. So it is the bars that move, not the scale.
  function holdAxes(layout, before) {
    for (const [name, axis] of Object.entries(layout)) {
      const old = before[name];
      if (!axis?.range || !old?.range || old.autorange || old.type === "category" || axis.title.text !== old.title.text) continue;
      const [low, high] = axis.range;
      if (low < high && !layout.meta?.click) axis.range = [Math.min(low, old.range[0]), Math.max(high, old.range[1])];
    }
  }

  qs.plot = async (figure, onClick) => {
    const chart = document.getElementById("chart");
    const size = document.body.classList.contains("presenting") ? 18 : qs.narrow() ? 11 : 13;
    chart.classList.toggle("drawn", Boolean(figure));
    chart.style.setProperty("--rows", figure?.layout.meta?.rows ?? 1);
    // The chart, the picture or the animation takes what is left of the first screen.
    const stage = document.querySelector("#scene .players") ?? document.getElementById("stage") ?? chart;
    if (!qs.narrow()) stage.style.setProperty("--top", `${Math.round(stage.getBoundingClientRect().top + scrollY)}px`);
    if (!figure) return;

    await qs.plotly;
    const dressed = qs.dress(figure, size, chart.clientWidth * (qs.narrow() ? 340 : chart.clientHeight));
    chart.style.setProperty("--legend", dressed.legendEntries);
    const [width, height, fresh] = [chart.clientWidth, chart.clientHeight, !chart.data];
    chart.style.setProperty("--shape", width / height);
    Object.assign(dressed.layout, { width, height });
    if (qs.held && !fresh) holdAxes(dressed.layout, chart.layout);
    const drawn = draw(chart, dressed);
    if (fresh) chart.on("plotly_click", onClick);
    await drawn;
  };

  const wrapped = (text, letters) => text.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)`, "g"))?.slice(0, 4) ?? [];

  // In the shape of a slide, under its title, the answer and the setting.
  qs.saveChart = async (figure, format, filename, { title, answer, setting }) => {
    const { width, height, size } = SLIDE;
    const dressed = qs.dress(figure, size, width * height * 0.7);
    const lines = [...wrapped(answer, 135), ...wrapped(setting, 135)];
    const header = 62 + 20 * lines.length;
    const text = { font: { size: 15, color: qs.colour("--soft") }, text: lines.map(qs.plainText).join("<br>") };
    Object.assign(dressed.layout, {
      width,
      height,
      title: { text: qs.plainText(title), font: { size: 22, weight: "bold" }, x: 0.02, y: 0.955, yanchor: "bottom", subtitle: text },
      margin: { t: header + (dressed.legendEntries ? 64 : 34), l: 30, r: 30, b: 30 },
      legend: { ...dressed.layout.legend, x: 0.015, y: 1 - header / height },
    });
    const slide = Object.assign(document.createElement("div"), { className: "off-screen", ariaHidden: "true" });
    document.body.append(slide);
    try {
      await draw(slide, dressed);
      await Plotly.downloadImage(slide, { format, filename, width, height, scale: format === "png" ? 2 : 1 });
    } finally {
      Plotly.purge(slide);
      slide.remove();
    }
  };
})();

// A printed page has its own width, so let the chart scale to it as a picture does.
addEventListener("beforeprint", () => {
  for (const svg of document.querySelectorAll("#chart .main-svg")) {
    const [width, height] = ["width", "height"].map((name) => svg.getAttribute(name));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }
});
addEventListener("afterprint", () => {
  for (const svg of document.querySelectorAll("#chart .main-svg")) svg.removeAttribute("viewBox");
});
