// Draws features over the server's picture, in the look of templates/sections/picture.svg.

const INK = "#1d2b33";
const ACCENT = "#0b6e7f";
const SNAP_PIXELS = 9;

function shape(name, attributes, parent) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  parent.append(element);
  return element;
}

const numbers = (text) => text.split(",").map(Number);
const halfway = (one, other) => one.map((value, axis) => (value + other[axis]) / 2);

/** Bodies are labelled towards their left and lines towards their right, so that the two do not meet. */
function labelPlace({ kind, points }) {
  const distances = points.map(([distance]) => distance);
  const along = kind === "body" ? 0.2 : 0.75;
  const at = (1 - along) * Math.min(...distances) + along * Math.max(...distances);
  const path = kind === "body" ? [...points, points[0]] : points;
  const levels = path.slice(1).flatMap(([x1, y1], index) => {
    const [x0, y0] = path[index];
    const share = (at - x0) / (x1 - x0);
    return share >= 0 && share <= 1 ? [y0 + share * (y1 - y0)] : [];
  });
  return levels.length ? [at, (Math.min(...levels) + Math.max(...levels)) / 2] : points[0];
}

export function titleOf(feature, units) {
  const unit = units.get(feature.unit);
  if (feature.name || !unit || feature.kind === "fault") return feature.name;
  return feature.kind === "body" ? unit.name : `${feature.side === "top" ? "Top" : "Base"} of ${unit.name}`;
}

export class Canvas {
  #window;
  #box;
  #targets;

  constructor(element, units, shades) {
    this.element = element;
    this.units = units;
    this.shades = shades;
    this.#attach();
  }

  /** Put another picture behind the drawing. */
  show(markup) {
    this.svg.replaceWith(new DOMParser().parseFromString(markup, "text/html").querySelector("svg"));
    this.#attach();
  }

  get window() {
    return this.#window.join(",");
  }

  toPixels([distance, elevation]) {
    const [[left, right, bottom, top], [x0, x1, y0, y1]] = [this.#window, this.#box];
    return [x0 + ((distance - left) / (right - left)) * (x1 - x0), y0 + ((elevation - bottom) / (top - bottom)) * (y1 - y0)];
  }

  /** Return the place at a pixel, kept inside the frame. */
  toPlace([x, y]) {
    const [[left, right, bottom, top], [x0, x1, y0, y1]] = [this.#window, this.#box];
    const share = (value) => Math.min(Math.max(value, 0), 1);
    const place = [left + share((x - x0) / (x1 - x0)) * (right - left), bottom + share((y - y0) / (y1 - y0)) * (top - bottom)];
    return place.map((value) => Number(value.toFixed(3)));
  }

  placeOf(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return this.toPlace([x, y]);
  }

  pixelsBetween(one, other) {
    const [[x0, y0], [x1, y1]] = [this.toPixels(one), this.toPixels(other)];
    return Math.hypot(x1 - x0, y1 - y0);
  }

  /** Return the nearest vertex, borehole boundary or station, if one is near; otherwise the place. */
  snap(place, features) {
    let [best, least] = [place, SNAP_PIXELS];
    for (const target of [...this.#targets, ...features.flatMap((feature) => feature.points)]) {
      const apart = this.pixelsBetween(place, target);
      if (apart < least) [best, least] = [[...target], apart];
    }
    return best;
  }

  /** Draw the features that are at rest, into the picture. */
  draw(features) {
    const [shapes, labels] = [".features", ".labels"].map((name) => this.svg.querySelector(name));
    for (const group of [shapes, labels]) group.replaceChildren();
    for (const feature of features) this.#feature(feature, shapes, labels);
  }

  /** Draw what may move. It has a sheet of its own, so that a drag repaints nothing else. */
  drawActive({ selected, vertex, sketch, box, pin, flaw }) {
    this.handles.replaceChildren();
    if (selected) {
      this.#feature(selected, this.handles, this.handles);
      this.#vertices(selected, vertex);
    }
    if (sketch) {
      const look = { fill: "none", stroke: ACCENT, "stroke-width": 2, "pointer-events": "none" };
      shape("polyline", { points: this.#path(sketch), ...look }, this.handles);
      for (const point of sketch) this.#dot(point, { r: 3.5, "pointer-events": "none" });
    }
    if (box) {
      const corners = [box[0], [box[1][0], box[0][1]], box[1], [box[0][0], box[1][1]]];
      shape("polygon", { points: this.#path(corners), fill: "white", "fill-opacity": 0.3, stroke: INK }, this.handles);
    }
    if (pin) this.#dot(pin, { r: 7, fill: ACCENT, stroke: "white" });
    if (flaw) this.#dot(flaw, { r: 13, fill: "none", stroke: "#b3261e", "stroke-width": 3, class: "flaw" });
  }

  /** Return the picture and drawing as an SVG file, without pins. */
  file() {
    const copy = this.svg.cloneNode(true);
    copy.querySelectorAll(".pins").forEach((each) => each.remove());
    const { width, height } = this.svg.viewBox.baseVal;
    Object.entries({ width, height }).forEach((entry) => copy.setAttribute(...entry));
    return new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  }

  #attach() {
    this.svg = this.element.querySelector("svg");
    this.element.querySelector(".sheet")?.remove();
    const sheet = shape("svg", { class: "sheet", viewBox: this.svg.getAttribute("viewBox") }, this.element);
    this.handles = shape("g", { "clip-path": "url(#section-inside)", "stroke-linejoin": "round" }, sheet);
    this.#window = numbers(this.svg.dataset.window);
    this.#box = numbers(this.svg.dataset.box);
    this.#targets = this.svg.dataset.snaps.split(" ").filter(Boolean).map(numbers);
  }

  #path(points) {
    return points.map((point) => this.toPixels(point)).join(" ");
  }

  #feature(feature, shapes, labels) {
    const { id, kind, points, unit: unitId } = feature;
    const group = shape("g", { "data-feature": id }, shapes);
    this.#label(feature, labels);
    const [path, unit] = [this.#path(points), this.units.get(unitId)];
    if (kind === "body") {
      const fill = { fill: unit?.colour ?? this.#shade(feature.resistivity), "fill-opacity": 0.55 };
      shape("polygon", { points: path, ...fill, stroke: INK, "stroke-width": 1.2 }, group);
      shape("polygon", { points: path, fill: `url(#section-${unit?.pattern ?? "plain"})` }, group);
      return;
    }
    const line = { points: path, fill: "none" };
    const look = kind === "fault" ? { stroke: "#b3261e", "stroke-dasharray": "9 5" } : { stroke: INK };
    shape("polyline", { ...line, stroke: "white", "stroke-opacity": 0, "stroke-width": 12 }, group);
    shape("polyline", { ...line, stroke: "white", "stroke-opacity": 0.7, "stroke-width": 4 }, group);
    shape("polyline", { ...line, ...look, "stroke-width": 2 }, group);
  }

  #shade(resistivity) {
    if (!resistivity) return "#e3e7e9";
    const values = [resistivity].flat();
    const mean = Math.exp(values.reduce((sum, each) => sum + Math.log(each), 0) / values.length);
    return (this.shades.find(([value]) => value >= mean) ?? this.shades.at(-1))[1];
  }

  #label(feature, parent) {
    const [x, y] = this.toPixels(labelPlace(feature));
    shape("text", { x, y: y + (feature.kind === "body" ? 4 : -5) }, parent).textContent = titleOf(feature, this.units);
  }

  #vertices({ kind, points }, chosen) {
    const sides = kind === "body" ? points.length : points.length - 1;
    for (let index = 0; index < sides; index++) {
      const next = points[(index + 1) % points.length];
      if (this.pixelsBetween(points[index], next) > 24) {
        this.#dot(halfway(points[index], next), { r: 4, opacity: 0.6, "data-between": index + 1 });
      }
    }
    const crowded = this.pixelsBetween(points[0], points[1]) < 12;
    points.forEach((point, index) => {
      this.#dot(point, { r: crowded && index !== chosen ? 2.5 : 5.5, "stroke-width": crowded ? 1 : 2, fill: index === chosen ? ACCENT : "white", "data-vertex": index });
    });
  }

  #dot(point, attributes) {
    const [cx, cy] = this.toPixels(point);
    shape("circle", { cx, cy, fill: "white", stroke: ACCENT, "stroke-width": 2, ...attributes }, this.handles);
  }
}
