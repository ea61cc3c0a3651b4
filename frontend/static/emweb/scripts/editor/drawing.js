// The features of a section, with undo.

/** @typedef {number[]} Place Distance along the profile and elevation, in m. */

/**
 * @typedef {object} Feature As the API has it.
 * @property {string} id
 * @property {"horizon" | "fault" | "body"} kind
 * @property {Place[]} points
 * @property {number | null} unit
 * @property {"top" | "base"} side
 * @property {string} name
 * @property {number | number[] | null} [resistivity] In Ωm. A graded body has one for each point.
 * @property {number[] | null} [strike] Where a body ends along strike, in m.
 */

const MIN_POINTS = { horizon: 2, fault: 2, body: 3 };

export class Drawing {
  #past = [];
  #future = [];
  #saved;
  #committed;

  constructor(/** @type {Feature[]} */ features) {
    this.features = features;
    this.#saved = this.#committed = JSON.stringify(features);
  }

  get unsaved() {
    return this.#committed !== this.#saved;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  find(id) {
    return this.features.find((feature) => feature.id === id);
  }

  /** End a step: all changes to `features` since the last one are undone together. */
  commit() {
    const now = JSON.stringify(this.features);
    if (now === this.#committed) return;
    this.#past.push(this.#committed);
    this.#future = [];
    this.#committed = now;
  }

  undo() {
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.#step(this.#future, this.#past);
  }

  markSaved(features) {
    this.#saved = JSON.stringify(features);
  }

  /** Add a feature if it has enough points, and return its id. */
  add(feature) {
    if (feature.points.length < MIN_POINTS[feature.kind]) return null;
    const id = Math.random().toString(36).slice(2, 10);
    this.features.push({ id, ...feature });
    return id;
  }

  /** Add a vertex. In a graded body it takes the geometric mean of its neighbours. */
  insert(id, vertex, point) {
    const { points, resistivity } = this.find(id);
    if (Array.isArray(resistivity)) {
      const mean = Math.sqrt(resistivity[vertex - 1] * resistivity[vertex % points.length]);
      resistivity.splice(vertex, 0, Number(mean.toPrecision(3)));
    }
    points.splice(vertex, 0, point);
  }

  /** Remove a vertex. Without one, or with too few left, remove the feature. */
  remove(id, vertex) {
    const feature = this.find(id);
    if (vertex !== null && feature.points.length > MIN_POINTS[feature.kind]) {
      feature.points.splice(vertex, 1);
      if (Array.isArray(feature.resistivity)) feature.resistivity.splice(vertex, 1);
    } else {
      this.features = this.features.filter((other) => other !== feature);
    }
  }

  /** Take the last state from one list, and leave the present one on the other. */
  #step(from, to) {
    if (!from.length) return;
    to.push(this.#committed);
    this.#committed = from.pop();
    this.features = JSON.parse(this.#committed);
  }
}
