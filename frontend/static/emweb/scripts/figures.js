// Draws the figures that the server describes, and makes them answer clicks.

import { enableMasking } from "./masking.js";
import { swap } from "./page.js";
import { enableRefetching, enableRejecting } from "./processing.js";
import { enableTracing } from "./tracing.js";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
};
const MASKING_CONFIG = {
  ...CONFIG,
  modeBarButtons: [["select2d", "zoom2d", "pan2d", "resetScale2d"]],
};
const CONFIG_3D = { ...CONFIG, modeBarButtons: [["resetCameraDefault3d"]] };

// How the user has zoomed each figure, kept while the content is swapped.
const zooms = new Map();

/** Draw each figure that is new on the page. */
export function drawFigures() {
  document.querySelectorAll("[data-figure]:not([data-started])").forEach(draw);
}

async function draw(figure) {
  figure.dataset.started = "";
  const name = figure.dataset.figure;
  const plot = figure.querySelector(".plot");
  const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
  const maskable = document.querySelector("#masking") && data.some((trace) => trace.meta?.channel);
  if (maskable) Object.assign(layout, { dragmode: "select", selectdirection: layout.meta?.band ? "h" : "d" });

  if (layout.height) plot.style.height = `${layout.height}px`;
  delete layout.height;
  await Plotly.newPlot(plot, data, layout, maskable ? MASKING_CONFIG : layout.scene ? CONFIG_3D : CONFIG);
  if (maskable) {
    enableMasking(plot);
    keepZoom(plot, name);
  }
  if (layout.meta?.exaggeration) {
    await showExaggeration(plot);
    plot.on("plotly_afterplot", () => showExaggeration(plot));
  }
  followLinks(plot, maskable);
  const recipe = document.querySelector("#recipe");
  if (layout.meta?.rejects && recipe) enableRejecting(plot, layout.meta.rejects, recipe);
  if (layout.meta?.refetches) enableRefetching(plot);
  if (figure.closest(".tracing")) enableTracing(plot, document.querySelector("[data-traced]"));
  for (const button of figure.querySelectorAll("[data-save]")) {
    const filename = `${document.querySelector("h1").textContent} ${name}`;
    const options = { format: button.dataset.save, filename, width: null, height: null };
    button.onclick = () => Plotly.downloadImage(plot, { ...options, scale: options.format === "png" ? 2 : 1 });
  }
  figure.dataset.drawn = "";
}

/** Make the points of traces that have addresses open them. */
function followLinks(plot, maskable) {
  plot.on("plotly_hover", ({ points: [{ data }] }) => {
    const clickable = data.meta?.link || data.meta?.view || (maskable && data.meta?.channel);
    plot.classList.toggle("pointing", Boolean(clickable));
  });
  plot.on("plotly_unhover", () => plot.classList.remove("pointing"));
  plot.on("plotly_click", ({ points: [{ data, customdata }] }) => {
    if (data.meta?.link) location.assign(customdata[0]);
    if (data.meta?.view) swap(customdata[0]);
  });
}

function keepZoom(plot, name) {
  if (zooms.has(name)) Plotly.relayout(plot, zooms.get(name));
  plot.on("plotly_relayout", (change) => {
    const ranges = Object.entries(change).filter(([key]) => key.includes(".range"));
    zooms.set(name, { ...zooms.get(name), ...Object.fromEntries(ranges) });
  });
}

/** Write the vertical exaggeration into the figure, so that saved pictures carry it too. */
function showExaggeration(plot) {
  const { xaxis, yaxis, margin, annotations } = plot.layout;
  const width = plot.clientWidth - margin.l - margin.r;
  const height = (plot.clientHeight - margin.t - margin.b) * (yaxis.domain[1] - yaxis.domain[0]);
  const span = ({ range }) => Math.abs(range[1] - range[0]);
  const ratio = height / span(yaxis) / (width / span(xaxis));
  const text = `Vertical exaggeration ${Number(ratio.toPrecision(2))}×`;
  const index = annotations.findIndex(({ name }) => name === "exaggeration");
  if (annotations[index].text !== text) {
    return Plotly.relayout(plot, { [`annotations[${index}].text`]: text });
  }
}
