// The model as a column of bars, whose edges can be dragged.

import { svgElement } from "../svg.js";
import { rounded } from "./model.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [52, 428, 6, 282];

/** Return the mapping of values onto positions, its inverse, and round values for ticks. */
function axis(low, high, start, stop, logarithmic) {
  const [warp, unwarp] = logarithmic ? [Math.log10, (value) => 10 ** value] : [Number, Number];
  const slope = (stop - start) / (warp(high) - warp(low));
  const ticks = [];
  if (logarithmic) {
    const steps = high / low > 3000 ? [1] : [1, 3];
    for (let power = Math.floor(warp(low)); power <= warp(high); power++)
      ticks.push(...steps.map((step) => step * 10 ** power));
  } else {
    const decade = 10 ** Math.floor(Math.log10(high / 4));
    const step = [1, 2, 5, 10].map((factor) => factor * decade).find((size) => high / size < 8);
    for (let tick = 0; tick <= high; tick += step) ticks.push(tick);
  }
  return {
    at: (value) => start + slope * (warp(Math.min(Math.max(value, low), high)) - warp(low)),
    value: (position) => unwarp(warp(low) + (Math.min(Math.max(position, start), stop) - start) / slope),
    ticks: ticks.filter((tick) => tick >= low && tick <= high).map(rounded),
  };
}

export class Column {
  /** `colours` span the resistivities in `scale`. `changed` is called at each step of a drag. */
  constructor(svg, model, { scale, colours }, changed) {
    this.svg = svg;
    this.model = model;
    this.scale = scale;
    this.colours = colours;
    svg.addEventListener("pointerdown", ({ target, pointerId }) => {
      if (!target.dataset.drag) return;
      this.held = { name: target.dataset.drag, index: Number(target.dataset.index) };
      svg.setPointerCapture(pointerId);
    });
    svg.addEventListener("pointermove", ({ clientX, clientY }) => {
      if (!this.held) return;
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      if (this.held.name === "thickness") model.moveBase(this.held.index, this.depthAxis.value(y));
      else model.layers[this.held.index].resistivity = rounded(this.resistivityAxis.value(x));
      changed();
    });
    svg.addEventListener("lostpointercapture", () => {
      this.held = null;
      this.draw();
    });
  }

  /** The axes follow the model, but stay still under a drag. */
  fitAxes() {
    const levels = this.model.layers.map(({ resistivity }) => resistivity);
    this.resistivityAxis = axis(
      Math.max(Math.min(...levels) / 8, 0.001),
      Math.min(Math.max(...levels) * 8, 1e8),
      LEFT,
      RIGHT,
      true,
    );
    const [first, last] = [this.model.tops[1] ?? 10, this.model.tops.at(-1) || 10];
    const logarithmic = last > 25 * first;
    this.depthAxis = axis(logarithmic ? first / 3 : 0, last * (logarithmic ? 3 : 1.5), TOP, BOTTOM, logarithmic);
  }

  colour(resistivity) {
    const share = Math.log(resistivity / this.scale[0]) / Math.log(this.scale[1] / this.scale[0]);
    return this.colours[Math.round(Math.min(Math.max(share, 0), 1) * (this.colours.length - 1))];
  }

  draw() {
    if (!this.held) this.fitAxes();
    const { resistivityAxis, depthAxis, model } = this;
    const edges = [...model.tops.map(depthAxis.at), BOTTOM];
    const levels = model.layers.map(({ resistivity }) => resistivityAxis.at(resistivity));
    const handle = (name, index, x1, y1, x2, y2) => {
      const held = this.held?.name === name && this.held.index === index;
      return svgElement("line", {
        x1,
        y1,
        x2,
        y2,
        class: held ? "handle held" : "handle",
        "data-drag": name,
        "data-index": index,
      });
    };
    this.svg.replaceChildren(
      ...resistivityAxis.ticks.flatMap((tick) => [
        svgElement("path", { class: "grid", d: `M${resistivityAxis.at(tick)} ${TOP}V${BOTTOM}` }),
        svgElement("text", { x: resistivityAxis.at(tick), y: BOTTOM + 15, "text-anchor": "middle" }, String(tick)),
      ]),
      ...depthAxis.ticks.flatMap((tick) => [
        svgElement("path", { class: "grid", d: `M${LEFT} ${depthAxis.at(tick)}H${RIGHT}` }),
        svgElement("text", { x: LEFT - 6, y: depthAxis.at(tick) + 4, "text-anchor": "end" }, String(tick)),
      ]),
      svgElement("text", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 34, "text-anchor": "middle" }, "Resistivity (Ωm)"),
      svgElement(
        "text",
        { transform: `translate(10 ${BOTTOM / 2}) rotate(-90)`, "text-anchor": "middle" },
        "Depth (m)",
      ),
      ...levels.map((x, index) => {
        const [y, fill] = [edges[index], this.colour(model.layers[index].resistivity)];
        return svgElement("rect", { x: LEFT, y, width: x - LEFT, height: edges[index + 1] - y, fill });
      }),
      svgElement("polyline", {
        class: "outline",
        points: levels.map((x, index) => [x, edges[index], x, edges[index + 1]]),
      }),
      ...edges.slice(1, -1).map((y, index) => handle("thickness", index, LEFT, y, RIGHT, y)),
      ...levels.map((x, index) => handle("resistivity", index, x, edges[index] + 3, x, edges[index + 1] - 3)),
    );
  }
}
