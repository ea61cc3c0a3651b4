// The shapes and labels of the features. The server alone decides how they look.

import { parseNumbers, parseSvg } from "../svg.js";

/** @import { Feature, Place } from "./drawing.js" */

/** The drawing as it is sent. Ends along strike do not show, and may be wrong while they are being typed. */
const serialise = (/** @type {Feature[]} */ features) =>
  JSON.stringify({ features: features.map((feature) => ({ ...feature, strike: null })) });

export class FeatureMarkup {
  /**
   * By feature id, with the points that it was made for. Deleted ones stay, ready for an undo.
   * @type {Map<string, {shape: SVGElement, label: SVGElement, points: Place[]}>}
   */
  #received = new Map();
  #shown;
  #wanted;
  #pending = null;
  #address;
  #token;

  /**
   * @param {SVGSVGElement} picture The page's picture, which shows `features`.
   * @param {Feature[]} features
   * @param {string} address Where to ask for the markup of a changed drawing.
   * @param {string} token Against cross-site requests.
   */
  constructor(picture, features, address, token) {
    this.#address = address;
    this.#token = token;
    this.#wanted = serialise(features);
    this.#keep(picture, this.#wanted);
  }

  /** Return a feature's shape and label, or undefined until the server has sent them. */
  of(/** @type {Feature} */ feature) {
    return this.#received.get(feature.id);
  }

  /** Return where a feature's label stands. Until the server places it anew, it follows the points. */
  labelPlace(/** @type {Feature} */ feature) {
    const { label, points } = this.of(feature);
    const place = parseNumbers(label.dataset.place);
    if (points.length !== feature.points.length) return place;
    const totalShift = (axis) => points.reduce((sum, old, index) => sum + feature.points[index][axis] - old[axis], 0);
    return place.map((value, axis) => value + totalShift(axis) / points.length);
  }

  /**
   * Bring the markup up to date. One request is open at a time, and the next takes the newest drawing.
   * A failure changes nothing, and the next call tries again.
   * @param {Feature[]} features
   * @returns {Promise<boolean>} Whether anything had to be fetched.
   */
  async update(features) {
    this.#wanted = serialise(features);
    if (this.#wanted === this.#shown) return false;
    this.#pending ??= this.#catchUp().finally(() => {
      this.#pending = null;
    });
    await this.#pending;
    return true;
  }

  async #catchUp() {
    while (this.#wanted !== this.#shown) {
      const drawing = this.#wanted;
      const body = new URLSearchParams({ drawing, csrfmiddlewaretoken: this.#token });
      const response = await fetch(this.#address, { method: "POST", body }).catch(() => null);
      // A redirect leads to the sign-in page.
      if (!response?.ok || response.redirected) {
        throw new Error("Colours and labels could not be updated. Your drawing is still here.");
      }
      this.#keep(parseSvg(await response.text()), drawing);
    }
  }

  #keep(svg, drawing) {
    const [shapes, labels] = ["[data-feature]", "[data-label]"].map((selector) => svg.querySelectorAll(selector));
    for (const [index, { id, points }] of JSON.parse(drawing).features.entries()) {
      this.#received.set(id, { shape: shapes[index], label: labels[index], points });
    }
    this.#shown = drawing;
  }
}
