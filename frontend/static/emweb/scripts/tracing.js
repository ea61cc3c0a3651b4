// Clicks on a map add points to a text box, and the map shows what the box holds.

const CLICK_PIXELS = 4;

/** Join a map to a text `box` that holds an easting and a northing on each line. */
export function enableTracing(plot, box) {
  const index = plot.data.length;
  const look = { color: "#0b6e7f", width: 2 };
  const fill = box.dataset.traced === "closed" ? "toself" : "none";
  const lines = () => box.value.split("\n").filter((line) => line.trim());
  const show = () => {
    const points = lines().map((line) => line.trim().split(/\s+/).map(Number));
    Plotly.restyle(plot, { x: [points.map(([east]) => east)], y: [points.map(([, north]) => north)] }, index);
  };
  const write = (all) => {
    box.value = all.join("\n");
    box.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const trace = {
    x: [],
    y: [],
    mode: "lines+markers",
    line: look,
    fill,
    fillcolor: "#0b6e7f33",
    hoverinfo: "skip",
    showlegend: false,
  };
  Plotly.addTraces(plot, trace).then(show);
  box.addEventListener("input", show);
  box.form.querySelector("[data-untrace]")?.addEventListener("click", () => write(lines().slice(0, -1)));

  // Plotly reports clicks on points only, and covers the page while the button is down.
  let pressed = null;
  plot.addEventListener("pointerdown", (event) => (pressed = event.target.matches(".nsewdrag") ? event : null));
  addEventListener("pointerup", ({ clientX, clientY }) => {
    if (pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) < CLICK_PIXELS) {
      const { left, bottom, width, height } = plot.querySelector(".nsewdrag").getBoundingClientRect();
      const at = ({ range: [low, high] }, share) => (low + share * (high - low)).toFixed(1);
      const { xaxis, yaxis } = plot.layout;
      write([...lines(), `${at(xaxis, (clientX - left) / width)} ${at(yaxis, (bottom - clientY) / height)}`]);
    }
    pressed = null;
  });
}
