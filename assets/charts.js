// The chart: drawing it, the theme that it is dressed in, and saving it as a picture.
//
// Plotly is called directly. Going through dcc.Graph would cost a third of a slider step.
window.qs = window.qs || {};

qs.colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

qs.dress = (figure) => {
  const large = document.body.classList.contains("presenting");
  const narrow = qs.narrow();
  const [ink, soft, grid, paper] = ["--ink", "--soft", "--grid", "--surface"].map(qs.colour);
  const size = large ? 19 : narrow ? 11 : 13;
  const axis = {
    automargin: true,
    gridcolor: grid,
    zeroline: false,
    zerolinecolor: soft,
    exponentformat: "e",
    minorloglabels: "complete",
    fixedrange: true,
    title: { standoff: 8, font: { color: soft } },
    ticklabelstandoff: 5,
  };
  const template = {
    layout: {
      font: { family: qs.colour("--font"), size, color: ink },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      margin: { l: 20, r: 20, t: 28, b: 20 },
      xaxis: axis,
      yaxis: axis,
      legend: { orientation: "h", yref: "container", y: 1, yanchor: "top", x: 0, xref: "container", font: { size: size - 1 }, itemwidth: 36 },
      hoverlabel: { namelength: -1, bgcolor: paper, font: { color: ink } },
      shapedefaults: { line: { color: soft }, label: { font: { color: soft, size: size - 1 } } },
    },
    data: {
      scatter: [{ line: { width: large ? 5 : 2.5 }, marker: { size: large ? 11 : 7 }, yhoverformat: ".4~g", xhoverformat: ".4~g" }],
      heatmap: [{ colorbar: { thickness: 14, outlinewidth: 0 } }],
    },
  };
  return { data: figure.data, layout: { ...figure.layout, template } };
};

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

qs.plot = async (figure, onClick) => {
  const chart = document.getElementById("chart");
  chart.classList.toggle("drawn", Boolean(figure));
  chart.style.setProperty("--rows", figure?.layout.meta?.rows ?? 1);
  chart.style.setProperty("--legend", figure?.data.filter((trace) => trace.name && trace.showlegend !== false).length ?? 0);
  // The chart or the animation takes what is left of the first screen.
  const stage = document.querySelector("#scene canvas") ?? chart;
  stage.style.setProperty("--top", `${Math.round(stage.getBoundingClientRect().top + scrollY)}px`);
  if (!figure) return;

  await qs.plotly;
  const { data, layout } = qs.dress(figure);
  const config = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const [width, height, fresh] = [chart.clientWidth, chart.clientHeight, !chart.data];
  chart.style.setProperty("--shape", width / height);
  const drawn = Plotly.react(chart, data, { ...layout, width, height }, config);
  if (fresh) chart.on("plotly_click", onClick);
  await drawn;
};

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

qs.saveChart = (format, filename) => {
  const plot = document.getElementById("chart");
  const { width, height } = plot.getBoundingClientRect();
  return Plotly.downloadImage(plot, { format, filename, width, height, scale: format === "png" ? 2 : 1 });
};
