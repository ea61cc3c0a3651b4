// A layered model that is being edited, and the form in which the server reads it.

const LOCKABLE = ["resistivity", "thickness"];
const DEFAULTS = { anisotropy: 1, chargeability: 0, tau: 0.001, c: 0.5 };

/** Round to three significant figures. */
export const rounded = (value) => Number(value.toPrecision(3));

export class Model {
  /** The last layer has no thickness. `locked` holds the names of a layer's locked values. */
  constructor({ model, locks, polarisable }) {
    this.names = ["thickness", "resistivity"];
    if (model.anisotropy) this.names.push("anisotropy");
    if (polarisable) this.names.push("chargeability", "tau", "c");
    this.layers = model.resistivity.map((_, index) => ({
      ...Object.fromEntries(this.names.map((name) => [name, model[name]?.[index] ?? DEFAULTS[name]])),
      locked: new Set(LOCKABLE.filter((name) => locks.includes(`${name}-${index + 1}`))),
    }));
  }

  /** The depth of the top of each layer, in m. */
  get tops() {
    const tops = [0];
    for (const { thickness } of this.layers.slice(0, -1)) tops.push(tops.at(-1) + thickness);
    return tops;
  }

  /** Move the base of a layer. The other boundaries stay where they are. */
  moveBase(index, depth) {
    const [tops, layer, below] = [this.tops, this.layers[index], this.layers[index + 1]];
    const room = (tops[index + 2] ?? Infinity) - tops[index];
    const minThickness = Math.max(0.002, Math.min(room, tops[index + 1]) / 200);
    layer.thickness = rounded(Math.max(Math.min(depth - tops[index], room - minThickness), minThickness));
    if (below.thickness !== undefined)
      below.thickness = Math.max(Number((room - layer.thickness).toPrecision(6)), minThickness);
  }

  /** Cut a layer in two. The half-space gets a layer as thick as all above it. */
  split(index) {
    const layer = this.layers[index];
    const half = layer.thickness === undefined ? undefined : layer.thickness / 2;
    this.layers.splice(index + 1, 0, { ...layer, thickness: half, locked: new Set() });
    layer.thickness = half ?? rounded(this.tops[index] || 10);
  }

  /** Let the layer below take a layer's place, or the one above that of the half-space. */
  remove(index) {
    const [{ thickness }] = this.layers.splice(index, 1);
    const successor = this.layers[Math.min(index, this.layers.length - 1)];
    successor.thickness = successor === this.layers.at(-1) ? undefined : successor.thickness + thickness;
  }

  /** Return the model and its locks as the parameters of an address. */
  query() {
    const query = new URLSearchParams();
    for (const name of this.names) {
      query.set(
        name,
        this.layers.map((layer) => layer[name]).filter((value) => value !== undefined),
      );
    }
    this.layers.forEach((layer, index) => {
      for (const name of layer.locked) if (layer[name] !== undefined) query.append("lock", `${name}-${index + 1}`);
    });
    return query;
  }
}
