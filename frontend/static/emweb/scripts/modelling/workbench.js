// Live modelling: each change of the model is sent, and the curves follow its answer.

import { toast } from "../page.js";
import { Column } from "./column.js";
import { Model } from "./model.js";

const MAX_LAYERS = 12;
const FIELDS = {
  thickness: { title: "Thickness (m)", min: 0.001, max: 1e7, lockable: true },
  resistivity: { title: "Resistivity (Ωm)", min: 0.001, max: 1e8, lockable: true },
  anisotropy: { title: "Anisotropy", min: 0.1, max: 10 },
  chargeability: { title: "m", min: 0, max: 0.95 },
  tau: { title: "τ (s)", min: 1e-9, max: 1e4 },
  c: { title: "c", min: 0.01, max: 1 },
};

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function showVerdict({ rms, fit, trust, details }) {
  const notice = document.querySelector("#misfit");
  notice.className = `notice ${fit}`;
  const badge = trust ? [element("span", { className: `badge trust ${trust}` }, trust), " "] : [];
  notice.firstChild.replaceChildren(...badge, element("strong", {}, rms), ` ${details}`);
}

async function showCurves(curves) {
  for (const [name, traces] of Object.entries(curves)) {
    const plot = document.querySelector(`[data-figure="${name}"][data-drawn] .plot`);
    if (!plot) continue;
    const indices = plot.data.flatMap(({ meta }, index) => (meta?.fit ? [index] : []));
    const residuals = traces.filter((_, index) => plot.data[indices[index]].yaxis === "y3");
    const reach = Math.max(3, ...residuals.flatMap(({ y }) => y.map((value) => 1.2 * Math.abs(value))));
    const values = { x: traces.map(({ x }) => x), y: traces.map(({ y }) => y) };
    await Plotly.update(plot, values, { "yaxis3.range": [-reach, reach] }, indices);
  }
}

/** Join the table of layers, the column and the curves to one model. */
export function startModelling(form) {
  const state = JSON.parse(form.querySelector("script").textContent);
  const [model, table] = [new Model(state), form.querySelector("#layers")];
  const column = new Column(form.querySelector("#earth"), model, state, () => changed(drawTable));
  let [fetching, stale, addressTimer] = [false, false, 0];

  /** One request is open at a time, and the next takes the model as it is by then. */
  async function fetchFit() {
    stale = true;
    if (fetching) return;
    fetching = true;
    try {
      while (stale) {
        stale = false;
        const answer = await (await fetch(`${form.dataset.fit}?${query()}`)).json();
        showVerdict(answer.verdict);
        await showCurves(answer.curves);
      }
    } catch {
      toast("The server does not answer.");
    }
    fetching = false;
  }

  function query() {
    return `method=${encodeURIComponent(form.dataset.method)}&${model.query()}`;
  }

  function showAddress() {
    history.replaceState(null, "", `?${query()}`);
    const study = document.querySelector("#study");
    if (study) study.search = model.query();
  }

  function changed(redraw) {
    column.draw();
    redraw?.();
    clearTimeout(addressTimer);
    addressTimer = setTimeout(showAddress, 200);
    fetchFit();
  }

  function cell(layer, index, name) {
    if (layer[name] === undefined) return element("td", { className: "muted" }, "half-space");
    const { title, lockable, ...limits } = FIELDS[name];
    const ariaLabel = `${title}, layer ${index + 1}`;
    const input = element("input", {
      type: "number",
      step: "any",
      required: true,
      ariaLabel,
      ...limits,
      value: Number(layer[name].toPrecision(4)),
    });
    input.oninput = () => {
      if (!input.checkValidity()) return;
      layer[name] = input.valueAsNumber;
      changed();
    };
    if (!lockable) return element("td", {}, input);
    const lock = element("input", {
      type: "checkbox",
      title: "Lock",
      ariaLabel: `Lock: ${ariaLabel}`,
      checked: layer.locked.has(name),
    });
    lock.onchange = () => {
      layer.locked[lock.checked ? "add" : "delete"](name);
      showAddress();
    };
    return element("td", {}, input, " ", lock);
  }

  function action(verb, index, allowed) {
    const onclick = () => {
      model[verb.toLowerCase()](index);
      changed(drawTable);
      table.rows[Math.min(index + 1, model.layers.length)].querySelector("input").focus();
    };
    return element(
      "button",
      { type: "button", className: "link", ariaLabel: `${verb} layer ${index + 1}`, disabled: !allowed, onclick },
      verb,
    );
  }

  function drawTable() {
    const count = model.layers.length;
    const rows = model.layers.map((layer, index) => {
      const actions = element("td", {}, action("Split", index, count < MAX_LAYERS), action("Remove", index, count > 1));
      return element("tr", {}, ...model.names.map((name) => cell(layer, index, name)), actions);
    });
    table.replaceChildren(
      element("tr", {}, ...model.names.map((name) => element("th", {}, FIELDS[name].title))),
      ...rows,
    );
    form.querySelector("[data-layer=add]").disabled = count >= MAX_LAYERS;
  }

  form.querySelector("[data-layer=add]").onclick = () => {
    model.split(model.layers.length - 1);
    changed(drawTable);
  };
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of model.query()) formData.append(name, value);
  });
  // Enter in a cell must not start an inversion.
  table.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && event.target.type === "number" && event.preventDefault(),
  );
  column.draw();
  drawTable();
  showVerdict(state.verdict);
  showAddress();
}
