// The section editor: its tools, its controls, and saving through the API.

import { swap, toast } from "../page.js";
import { Canvas } from "./canvas.js";
import { Drawing } from "./drawing.js";
import { listen } from "./gestures.js";
import { FeatureMarkup } from "./markup.js";
import { changeProperty, describeDip, showProperties } from "./properties.js";

const SKETCHING = "Click point by point. Double-click or Enter ends it; Esc drops it.";
const HINTS = {
  horizon: SKETCHING,
  fault: SKETCHING,
  body: SKETCHING,
  zoom: "Drag a box to zoom in. Choose Whole section to go back.",
  dip: "Drag along an interface to measure its dip.",
  pin: "Click the place that your comment is about.",
  select: "Choose a tool to draw, or click a line or a body to change it.",
  selected:
    "Drag a point, or a faint one to add it. Double-click a point to delete it. By keyboard: Space and the arrows.",
};

const MIN_ZOOM_PIXELS = 8; // A smaller box is taken for a slip of the hand.

// The view outlasts a save or a colleague's change, which both bring a fresh editor.
let view = { depth: "", window: "" };

addEventListener("beforeunload", (event) => {
  if (document.querySelector("#editor[data-unsaved]")) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-test]")) document.querySelector("#editor").dispatchEvent(new Event("emweb:test"));
});

export function startEditor(element) {
  listen(new Editor(element));
  element.dataset.drawn = "";
}

export class Editor {
  tool = "select";
  selectedId = null;
  vertex = null;
  /** The points of the feature that is being drawn, and the pointer's place as its next one. */
  sketch = null;
  cursor = null;
  /** Two corners of the zoom box, and two ends of the line whose dip is measured. */
  box = null;
  ruler = null;
  /** When a vertex was last clicked, in ms. */
  clickedAt = NaN;
  #markupFailed = false;

  constructor(element) {
    const { section, revision, features, units, dips } = JSON.parse(element.querySelector("#drawing").textContent);
    this.element = element;
    this.editable = "editable" in element.dataset;
    this.address = `/api/v1/sections/${section}`;
    this.base = revision;
    this.dips = dips;
    this.drawing = new Drawing(features);
    this.units = units;
    const token = this.control("csrfmiddlewaretoken")?.value;
    this.markup = new FeatureMarkup(element.querySelector(".picture"), features, element.dataset.picture, token);
    this.canvas = new Canvas(element.querySelector(".canvas"), this.markup);
    this.savedBackdrop = this.control("over").value;

    element.addEventListener("click", ({ target }) => {
      if (target.matches("button[data-tool]")) this.use(target.dataset.tool);
      if (target.dataset.do) this.attempt(target.dataset.do);
    });
    element.addEventListener("emweb:test", () => this.attempt("test"));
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

  /** The models behind the drawing, as the API names them: a `method` or a `run`. */
  get backdrop() {
    const [kind, value] = this.control("over").value.split(":");
    return kind ? { [kind]: value } : {};
  }

  control(name) {
    return this.element.querySelector(`[name=${name}]`);
  }

  /** Run the method that a button names, and show why if it is refused. */
  async attempt(action) {
    const refusal = this.element.querySelector("#refusal");
    if (refusal) refusal.hidden = true;
    try {
      await this[action]();
    } catch ({ message, cause }) {
      if (!cause) return toast(message);
      Object.assign(refusal, { textContent: message, hidden: false });
      if (!cause.feature) return;
      this.element.querySelector("#modelling-tools").open = true;
      this.select(cause.feature);
      this.flaw = cause.place;
      this.render();
    }
  }

  /** Change the tool. A sketch is finished by another tool, and dropped by Select. */
  use(tool) {
    if (this.sketch && tool !== "select") this.finishSketch();
    Object.assign(this, { tool, sketch: null, cursor: null, ruler: null });
    this.select(null);
    this.render();
  }

  select(id) {
    Object.assign(this, { selectedId: id, vertex: null, flaw: null });
    if (!this.editable) return;
    const { unit, side, name } = this.selected ?? { ...this.labels, name: "" };
    for (const [key, value] of Object.entries({ unit: unit ?? "", side, name })) this.control(key).value = value;
  }

  change(input) {
    const { name, value } = input;
    if (name === "file") return this.attempt("readFile");
    if (input.type === "number") changeProperty(this, input);
    if (name === "feature") this.select(value || null);
    if (["unit", "side", "name"].includes(name) && this.selected) Object.assign(this.selected, this.labels);
    if (name === "depth") view = { depth: value, window: "" };
    if (name === "depth" || name === "over") this.repaint();
    this.commit();
  }

  /** Return the place under the pointer, snapped unless that is turned off or Alt is held. */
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
    if (Math.min(Math.abs(x1 - x0), Math.abs(y1 - y0)) < MIN_ZOOM_PIXELS) return;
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

  /** Fetch the picture behind the drawing, for the chosen models and view. */
  async repaint() {
    const query = new URLSearchParams({ bare: "", over: this.control("over").value, window: view.window });
    if (!view.window) query.set("depth", view.depth);
    const response = await fetch(`${this.element.dataset.picture}?${query}`).catch(() => null);
    if (!response?.ok || response.redirected) return toast("The picture could not be loaded.");
    this.canvas.show(await response.text());
    this.pin = null;
    this.redraw();
  }

  /** Call the API, by POST if there is a `body`. A conflict is an answer; other failures throw. */
  async request(path, body) {
    const upload = body instanceof FormData;
    const headers = { "X-CSRFToken": this.control("csrfmiddlewaretoken").value };
    if (!upload) headers["Content-Type"] = "application/json";
    const options = body ? { method: "POST", headers, body: upload ? body : JSON.stringify(body) } : {};
    const response = await fetch(`${this.address}/${path}`, options).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (!answer || (!response.ok && response.status !== 409)) {
      throw new Error(answer?.detail ?? "The server does not answer. Your drawing is still here.", {
        cause: body && answer,
      });
    }
    return answer;
  }

  async propose() {
    const { features } = await this.request(`proposal/?${new URLSearchParams(this.backdrop)}`);
    this.drawing.features.push(...features);
    this.commit();
    toast(
      features.length ? "Proposed from the models. Correct them, or undo." : "The models show no boundary to follow.",
    );
  }

  async sketchBodies() {
    const { features } = await this.request(`sketch/?${new URLSearchParams(this.backdrop)}`);
    this.drawing.features.unshift(...features);
    this.commit();
    toast("Sketched from the models. Reshape the bodies, or undo.");
  }

  chooseFile() {
    this.control("file").click();
  }

  async readFile() {
    const body = new FormData();
    body.append("file", this.control("file").files[0]);
    this.control("file").value = "";
    this.drawing.features.push(...(await this.request("polygons/", body)).features);
    this.commit();
  }

  /** Bring the selected feature to the front. */
  raise() {
    const { selected, drawing } = this;
    drawing.features = [...drawing.features.filter((feature) => feature !== selected), selected];
    this.commit();
  }

  /** What is tested is a saved revision, so unsaved work is saved first. */
  async test() {
    if ((this.drawing.unsaved || this.sketch) && !(await this.store())) return;
    await this.request("test/", {});
    await swap(location.href);
  }

  async save() {
    if (await this.store()) await swap(location.href);
  }

  /** Save a revision. Return false if somebody else has saved one first. */
  async store() {
    if (this.sketch) this.finishSketch();
    const features = structuredClone(this.drawing.features);
    const body = { base: this.base, features, note: this.control("note").value, ...this.backdrop };
    const answer = await this.request("revisions/", body);
    const conflict = this.element.querySelector("#conflict");
    conflict.hidden = !answer.latest;
    if (answer.latest) {
      this.theirRevision = answer.latest;
      conflict.querySelector("strong").textContent = answer.detail;
      return false;
    }
    Object.assign(this, { base: answer.number, savedBackdrop: this.control("over").value });
    this.drawing.markSaved(features);
    this.render();
    toast(`Saved as revision ${answer.number}.`);
    return true;
  }

  /** Save after the colleague's revision. */
  overrule() {
    this.base = this.theirRevision;
    return this.save();
  }

  /** Save the drawing as a new section, and go there. */
  async rival() {
    const { page } = await this.request("copy/", { features: this.drawing.features });
    delete this.element.dataset.unsaved;
    location.assign(page);
  }

  /** Return the picture as a file, once every feature has its present look. */
  async file() {
    this.use("select");
    await this.markup.update(this.drawing.features);
    this.redraw();
    return this.canvas.file();
  }

  async svg() {
    download(await this.file(), "svg");
  }

  async png() {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(await this.file()) });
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
    const { selected, vertex, box, pin, flaw, ruler } = this;
    const sketch = ruler ?? (this.sketch && [...this.sketch, ...(this.cursor ? [this.cursor] : [])]);
    this.canvas.drawActive({ selected, vertex, sketch, box, pin, flaw });
    const stitched = this.backdrop.method === "tem";
    if (ruler) this.element.querySelector(".hint").textContent = describeDip(ruler, stitched && this.dips);
  }

  /** Fetch the look of what has changed. Editing and saving go on without it. */
  async restyle() {
    try {
      if (!(await this.markup.update(this.drawing.features))) return;
      this.#markupFailed = false;
    } catch ({ message }) {
      if (!this.#markupFailed) toast(message);
      this.#markupFailed = true;
    }
    this.redraw();
    this.listFeatures();
  }

  /** Bring the picture and all controls up to date. */
  render() {
    this.redraw();
    const { element, drawing, selected, tool } = this;
    this.canvas.element.dataset.tool = tool;
    for (const button of element.querySelectorAll("button[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    const idle = tool === "select" && !this.editable;
    if (!this.ruler) element.querySelector(".hint").textContent = idle ? "" : HINTS[selected ? "selected" : tool];
    if (!this.editable) return;

    this.restyle();
    const changed = drawing.unsaved || Boolean(this.sketch);
    element.toggleAttribute("data-unsaved", changed);
    const enabled = {
      undo: drawing.canUndo || this.sketch,
      redo: drawing.canRedo,
      remove: selected,
      raise: selected?.kind === "body",
      save: changed || this.savedBackdrop !== this.control("over").value,
    };
    for (const [action, allowed] of Object.entries(enabled)) {
      element.querySelector(`[data-do=${action}]`).disabled = !allowed;
    }
    const kind = selected?.kind ?? tool;
    this.control("side").disabled = kind !== "horizon";
    this.control("unit").disabled = kind !== "horizon" && kind !== "body";
    this.control("name").disabled = !["horizon", "body", "fault"].includes(kind);
    showProperties(this);
    this.listFeatures();
  }

  listFeatures() {
    const options = this.drawing.features.map(
      (feature) =>
        new Option(this.markup.of(feature)?.label.textContent.trim() || `Unnamed ${feature.kind}`, feature.id),
    );
    this.control("feature").replaceChildren(new Option("Nothing selected", ""), ...options);
    this.control("feature").value = this.selected?.id ?? "";
  }
}

function download(file, extension) {
  const name = document.title.split(" · ")[0];
  Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: `${name}.${extension}`,
  }).click();
}
