// The section editor: its tools, its controls, and saving through the API.

import { swap, toast } from "../page.js";
import { Canvas, titleOf } from "./canvas.js";
import { Drawing } from "./drawing.js";
import { listen } from "./gestures.js";

const SKETCHING = "Click point by point. Double-click or Enter ends it; Esc drops it.";
const HINTS = {
  horizon: SKETCHING,
  fault: SKETCHING,
  body: SKETCHING,
  zoom: "Drag a box to zoom in. Choose Whole section to go back.",
  pin: "Click the place that your comment is about.",
  select: "Choose a tool to draw, or click a line or a body to change it.",
  selected: "Drag a point, or a faint one to add it. Double-click a point to delete it. By keyboard: Space and the arrows.",
};

// The view outlasts a save or a colleague's change, which both bring a fresh editor.
let view = { depth: "", window: "" };

addEventListener("beforeunload", (event) => {
  if (document.querySelector("#editor[data-unsaved]")) event.preventDefault();
});

export function startEditor(element) {
  listen(new Editor(element));
  element.dataset.drawn = "";
}

class Editor {
  tool = "select";
  selectedId = null;
  vertex = null;
  sketch = null;

  constructor(element) {
    const { section, revision, features, units } = JSON.parse(element.querySelector("#drawing").textContent);
    this.element = element;
    this.editable = "editable" in element.dataset;
    this.address = `/api/v1/sections/${section}`;
    this.base = revision;
    this.drawing = new Drawing(features);
    this.canvas = new Canvas(element.querySelector(".canvas"), new Map(units.map((unit) => [unit.id, unit])));
    this.savedOver = this.control("over").value;

    element.addEventListener("click", ({ target }) => {
      if (target.matches("button[data-tool]")) this.use(target.dataset.tool);
      if (target.dataset.do) Promise.resolve(this[target.dataset.do]()).catch((error) => toast(error.message));
    });
    element.addEventListener("change", ({ target }) => this.change(target));
    element.addEventListener("emweb:repaint", () => this.repaint());
    this.control("depth").value = view.depth;
    if (view.depth) this.repaint();
    this.render();
  }

  get selected() {
    return this.drawing.find(this.selectedId);
  }

  /** The unit, side and label that the controls give to a new or a selected feature. */
  get labels() {
    const value = (name) => this.control(name).value;
    const unit = this.control("unit").disabled ? null : Number(value("unit")) || null;
    return { unit, side: value("side"), name: value("name") };
  }

  get backdrop() {
    const [kind, value] = this.control("over").value.split(":");
    return kind ? { [kind]: value } : {};
  }

  control(name) {
    return this.element.querySelector(`[name=${name}]`);
  }

  use(tool) {
    if (this.sketch && tool !== "select") this.finishSketch();
    Object.assign(this, { tool, sketch: null, cursor: null });
    this.select(null);
    this.render();
  }

  select(id) {
    Object.assign(this, { selectedId: id, vertex: null });
    if (!this.editable) return;
    const { unit, side, name } = this.selected ?? { ...this.labels, name: "" };
    for (const [key, value] of Object.entries({ unit: unit ?? "", side, name })) this.control(key).value = value;
  }

  change({ name, value }) {
    if (name === "feature") this.select(value || null);
    if (["unit", "side", "name"].includes(name) && this.selected) Object.assign(this.selected, this.labels);
    if (name === "depth") view = { depth: value, window: "" };
    if (name === "depth" || name === "over") this.repaint();
    this.commit();
  }

  snapped(event) {
    const place = this.canvas.placeOf(event);
    const others = this.drawing.features.filter((feature) => feature !== this.selected);
    return this.control("snap").checked && !event.altKey ? this.canvas.snap(place, others) : place;
  }

  finishSketch() {
    const id = this.drawing.add({ kind: this.tool, points: this.sketch, ...this.labels });
    if (!id) return toast(`A ${this.tool} needs more points.`);
    Object.assign(this, { tool: "select", sketch: null, cursor: null });
    this.select(id);
    this.commit();
  }

  remove() {
    if (this.sketch) this.sketch.pop();
    else if (this.selected) this.drawing.remove(this.selectedId, this.vertex);
    this.vertex = null;
    this.commit();
  }

  undo() {
    if (this.sketch) return this.remove();
    this.drawing.undo();
    this.select(this.selectedId);
    this.render();
  }

  redo() {
    this.drawing.redo();
    this.select(this.selectedId);
    this.render();
  }

  commit() {
    this.drawing.commit();
    this.render();
  }

  zoom() {
    const [one, other] = this.box;
    this.box = null;
    const [[x0, y0], [x1, y1]] = [one, other].map((corner) => this.canvas.toPixels(corner));
    if (Math.min(Math.abs(x1 - x0), Math.abs(y1 - y0)) < 8) return;
    const span = (axis) => [one[axis], other[axis]].sort((a, b) => a - b);
    view = { depth: "zoomed", window: [...span(0), ...span(1)].join(",") };
    this.control("depth").value = view.depth;
    this.use("select");
    this.repaint();
  }

  pinAt(place) {
    const form = document.querySelector("#new-thread");
    form.elements.pin.value = place.join(",");
    form.elements.text.placeholder = `About ${place[0].toFixed(0)} m along, at ${place[1].toFixed(1)} m elevation`;
    form.elements.text.focus();
    this.pin = place;
    this.use("select");
  }

  async repaint() {
    const query = new URLSearchParams({ bare: "", over: this.control("over").value, window: view.window });
    if (!view.window) query.set("depth", view.depth);
    const response = await fetch(`${this.element.dataset.picture}?${query}`);
    if (!response.ok) return toast("The picture could not be loaded.");
    this.canvas.show(await response.text());
    this.pin = null;
    this.redraw();
  }

  async request(path, body) {
    const headers = { "Content-Type": "application/json", "X-CSRFToken": this.control("csrfmiddlewaretoken").value };
    const options = body ? { method: "POST", headers, body: JSON.stringify(body) } : {};
    const response = await fetch(`${this.address}/${path}`, options).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (!answer || (!response.ok && response.status !== 409)) {
      throw new Error(answer?.detail ?? "The server does not answer. Your drawing is still here.");
    }
    return answer;
  }

  async propose() {
    const { features } = await this.request(`proposal/?${new URLSearchParams(this.backdrop)}`);
    this.drawing.features.push(...features);
    this.commit();
    toast(features.length ? "Proposed from the models. Correct them, or undo." : "The models show no boundary to follow.");
  }

  async save() {
    if (this.sketch) this.finishSketch();
    const features = structuredClone(this.drawing.features);
    const body = { base: this.base, features, note: this.control("note").value, ...this.backdrop };
    const answer = await this.request("revisions/", body);
    const conflict = this.element.querySelector("#conflict");
    conflict.hidden = !answer.latest;
    if (answer.latest) {
      this.theirs = answer.latest;
      conflict.querySelector("strong").textContent = answer.detail;
      return;
    }
    Object.assign(this, { base: answer.number, savedOver: this.control("over").value });
    this.drawing.markSaved(features);
    this.render();
    toast(`Saved as revision ${answer.number}.`);
    await swap(location.href);
  }

  overrule() {
    this.base = this.theirs;
    return this.save();
  }

  async rival() {
    const { page } = await this.request("copy/", { features: this.drawing.features });
    delete this.element.dataset.unsaved;
    location.assign(page);
  }

  file() {
    this.use("select");
    return this.canvas.file();
  }

  svg() {
    download(this.file(), "svg");
  }

  async png() {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(this.file()) });
    await image.decode();
    const raster = new OffscreenCanvas(2 * image.width, 2 * image.height);
    raster.getContext("2d").drawImage(image, 0, 0, raster.width, raster.height);
    download(await raster.convertToBlob(), "png");
  }

  redraw() {
    this.canvas.draw(this.drawing.features.filter((feature) => feature !== this.selected));
    this.redrawActive();
  }

  redrawActive() {
    const { selected, vertex, box, pin } = this;
    const sketch = this.sketch && [...this.sketch, ...(this.cursor ? [this.cursor] : [])];
    this.canvas.drawActive({ selected, vertex, sketch, box, pin });
  }

  render() {
    this.redraw();
    const { element, drawing, selected, tool } = this;
    this.canvas.element.dataset.tool = tool;
    for (const button of element.querySelectorAll("button[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    const idle = tool === "select" && !this.editable;
    element.querySelector(".hint").textContent = idle ? "" : HINTS[selected ? "selected" : tool];
    if (!this.editable) return;

    const changed = drawing.unsaved || Boolean(this.sketch);
    element.toggleAttribute("data-unsaved", changed);
    const able = {
      undo: drawing.canUndo || this.sketch,
      redo: drawing.canRedo,
      remove: selected,
      save: changed || this.savedOver !== this.control("over").value,
    };
    for (const [name, on] of Object.entries(able)) element.querySelector(`[data-do=${name}]`).disabled = !on;
    const kind = selected?.kind ?? tool;
    this.control("side").disabled = kind !== "horizon";
    this.control("unit").disabled = kind !== "horizon" && kind !== "body";
    this.control("name").disabled = !["horizon", "body", "fault"].includes(kind);
    const option = (feature) => new Option(titleOf(feature, this.canvas.units) || `Unnamed ${feature.kind}`, feature.id);
    this.control("feature").replaceChildren(new Option("Nothing selected", ""), ...drawing.features.map(option));
    this.control("feature").value = selected?.id ?? "";
  }
}

function download(file, extension) {
  const name = document.title.split(" · ")[0];
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${name}.${extension}` }).click();
}
