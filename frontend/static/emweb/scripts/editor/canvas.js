// The server's picture, with its features moved to where the drawing has them, and the handles on top.

import { parseNumbers, parseSvg, svgElement } from "../svg.js";

/** @import { Feature, Place } from "./drawing.js" */
/** @import { FeatureMarkup } from "./markup.js" */

const INK = "#1d2b33";
const ACCENT = "#0b6e7f";
const SKETCH_STYLE = { fill: "none", stroke: ACCENT, "stroke-width": 2 };
const SNAP_PIXELS = 9;
const MIDPOINT_SIDE_PIXELS = 24; // A shorter side has no room for a handle in its middle.
const CROWDED_SIDE_PIXELS = 12; // Handles are drawn small if the first side is shorter.

const halfway = (one, other) => one.map((value, axis) => (value + other[axis]) / 2);

export class Canvas {
  #window;
  #box;
  #targets;

  /**
   * @param {HTMLElement} element Holds the picture.
   * @param {FeatureMarkup} markup
   */
  constructor(element, markup) {
    this.element = element;
    this.markup = markup;
    this.#attach();
  }

  /** Put another picture behind the drawing. */
  show(/** @type {string} */ picture) {
    this.svg.replaceWith(parseSvg(picture));
    this.#attach();
  }

  /** Return where a place lies in the picture. */
  toPixels(/** @type {Place} */ [distance, elevation]) {
    const [[left, right, bottom, top], [x0, x1, y0, y1]] = [this.#window, this.#box];
    return [
      x0 + ((distance - left) / (right - left)) * (x1 - x0),
      y0 + ((elevation - bottom) / (top - bottom)) * (y1 - y0),
    ];
  }

  /** Return the place at a pixel, kept inside the frame. */
  toPlace([x, y]) {
    const [[left, right, bottom, top], [x0, x1, y0, y1]] = [this.#window, this.#box];
    const share = (value) => Math.min(Math.max(value, 0), 1);
    const place = [
      left + share((x - x0) / (x1 - x0)) * (right - left),
      bottom + share((y - y0) / (y1 - y0)) * (top - bottom),
    ];
    return place.map((value) => Number(value.toFixed(3)));
  }

  /** Return the place under the pointer. */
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
    let [nearest, leastApart] = [place, SNAP_PIXELS];
    for (const target of [...this.#targets, ...features.flatMap((feature) => feature.points)]) {
      const apart = this.pixelsBetween(place, target);
      if (apart < leastApart) [nearest, leastApart] = [[...target], apart];
    }
    return nearest;
  }

  /** Draw the features that are at rest, into the picture. */
  draw(/** @type {Feature[]} */ features) {
    const [shapes, labels] = this.#groups();
    for (const group of [shapes, labels]) group.replaceChildren();
    for (const feature of features) this.#place(feature, shapes, labels);
  }

  /** Draw what may move. It has a sheet of its own, so that a drag repaints nothing else. */
  drawActive({ selected, vertex, sketch, box, pin, flaw }) {
    this.handles.replaceChildren();
    if (selected) {
      const [shapes, labels] = this.#groups().map((group) => this.handles.appendChild(group.cloneNode()));
      this.#place(selected, shapes, labels);
      this.#vertices(selected, vertex);
    }
    if (sketch) {
      this.handles.append(
        svgElement("polyline", { points: this.#path(sketch), ...SKETCH_STYLE, "pointer-events": "none" }),
      );
      for (const point of sketch) this.#dot(point, { r: 3.5, "pointer-events": "none" });
    }
    if (box) {
      const corners = [box[0], [box[1][0], box[0][1]], box[1], [box[0][0], box[1][1]]];
      const style = { fill: "white", "fill-opacity": 0.3, stroke: INK };
      this.handles.append(svgElement("polygon", { points: this.#path(corners), ...style }));
    }
    if (pin) this.#dot(pin, { r: 7, fill: ACCENT, stroke: "white" });
    if (flaw) this.#dot(flaw, { r: 13, fill: "none", stroke: "#b3261e", "stroke-width": 3, class: "flaw" });
  }

  /** Return the picture and drawing as an SVG file, without pins. */
  file() {
    const copy = this.svg.cloneNode(true);
    copy.querySelector(".pins").remove();
    const { width, height } = this.svg.viewBox.baseVal;
    copy.setAttribute("width", width);
    copy.setAttribute("height", height);
    return new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  }

  #attach() {
    this.svg = this.element.querySelector("svg");
    this.element.querySelector(".sheet")?.remove();
    this.handles = svgElement("g", { "clip-path": "url(#section-inside)", "stroke-linejoin": "round" });
    const shared = ["viewBox", "font-family", "font-size"].map((name) => [name, this.svg.getAttribute(name)]);
    this.element.append(svgElement("svg", { class: "sheet", ...Object.fromEntries(shared) }, this.handles));
    this.#window = parseNumbers(this.svg.dataset.window);
    this.#box = parseNumbers(this.svg.dataset.box);
    this.#targets = this.svg.dataset.snaps.split(" ").filter(Boolean).map(parseNumbers);
  }

  #path(points) {
    return points.map((point) => this.toPixels(point)).join(" ");
  }

  #groups() {
    return [".features", ".labels"].map((selector) => this.svg.querySelector(selector));
  }

  /** Move a feature's markup to its points. One that has none yet is outlined like a sketch. */
  #place(feature, shapes, labels) {
    const points = this.#path(feature.points);
    const { shape, label } = this.markup.of(feature) ?? {};
    if (!shape) {
      const outline = svgElement(feature.kind === "body" ? "polygon" : "polyline", { points, ...SKETCH_STYLE });
      shapes.append(svgElement("g", { "data-feature": feature.id }, outline));
      return;
    }
    for (const part of shape.children) part.setAttribute("points", points);
    const [x, y] = this.toPixels(this.markup.labelPlace(feature));
    label.setAttribute("x", String(x));
    label.setAttribute("y", String(y));
    shapes.append(shape);
    labels.append(label);
  }

  #vertices({ kind, points }, chosen) {
    const sides = kind === "body" ? points.length : points.length - 1;
    for (let index = 0; index < sides; index++) {
      const next = points[(index + 1) % points.length];
      if (this.pixelsBetween(points[index], next) > MIDPOINT_SIDE_PIXELS) {
        this.#dot(halfway(points[index], next), { r: 4, opacity: 0.6, "data-between": index + 1 });
      }
    }
    const crowded = this.pixelsBetween(points[0], points[1]) < CROWDED_SIDE_PIXELS;
    points.forEach((point, index) => {
      this.#dot(point, {
        r: crowded && index !== chosen ? 2.5 : 5.5,
        "stroke-width": crowded ? 1 : 2,
        fill: index === chosen ? ACCENT : "white",
        "data-vertex": index,
      });
    });
  }

  #dot(point, attributes) {
    const [cx, cy] = this.toPixels(point);
    const style = { fill: "white", stroke: ACCENT, "stroke-width": 2, ...attributes };
    this.handles.append(svgElement("circle", { cx, cy, ...style }));
  }
}
