// The features of a section, with undo. Points are [distance, elevation] in metres.

const FEWEST_POINTS = { horizon: 2, fault: 2, body: 3 };

export class Drawing {
  #past = [];
  #future = [];
  #saved;
  #committed;

  constructor(features) {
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
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  markSaved(features) {
    this.#saved = JSON.stringify(features);
  }

  /** Add a feature if it has enough points, and return its id. */
  add(feature) {
    if (feature.points.length < FEWEST_POINTS[feature.kind]) return null;
    const id = Math.random().toString(36).slice(2, 10);
    this.features.push({ id, ...feature });
    return id;
  }

  /** Add a vertex. In a graded body it takes the mean of its neighbours. */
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
    if (vertex !== null && feature.points.length > FEWEST_POINTS[feature.kind]) {
      feature.points.splice(vertex, 1);
      if (Array.isArray(feature.resistivity)) feature.resistivity.splice(vertex, 1);
    } else {
      this.features = this.features.filter((each) => each !== feature);
    }
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.#committed);
    this.#committed = from.pop();
    this.features = JSON.parse(this.#committed);
  }
}
