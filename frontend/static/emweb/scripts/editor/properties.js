// What makes a feature part of a model: its resistivity, its ends along strike, and its dip.

/** @import { Editor } from "./editor.js" */

const ENDLESS = 1e7; // In m. It stands for an end along strike that is left open.

const numberIn = (input) => (input.value === "" || !input.validity.valid ? null : Number(input.value));

/** Fill the controls from the selected feature and its selected point. */
export function showProperties(/** @type {Editor} */ editor) {
  const { selected, vertex } = editor;
  const [kind, value] = [selected?.kind, selected?.resistivity];
  const graded = Array.isArray(value);
  const set = (name, enabled, shown, placeholder) => {
    const input = editor.control(name);
    input.disabled = !enabled;
    if (placeholder !== undefined) input.placeholder = placeholder;
    if (input !== document.activeElement) input.value = shown ?? "";
  };
  set(
    "resistivity",
    kind === "body" || kind === "horizon",
    graded ? null : value,
    graded ? "graded" : (unitResistivity(editor) ?? ""),
  );
  set("graded", kind === "body" && vertex !== null, graded ? value[vertex] : null);
  ["strike_from", "strike_to"].forEach((name, end) => {
    const limit = selected?.strike?.[end];
    set(name, kind === "body", Math.abs(limit) < ENDLESS ? limit : null);
  });
  editor.element.querySelector("#filling").textContent = kind === "horizon" ? "Beneath it" : "Resistivity";
}

/** Return the resistivity that the selected feature has by its unit. Beneath a base lies the next unit. */
function unitResistivity({ selected, units }) {
  const index = units.findIndex(({ id }) => id === selected?.unit);
  if (index < 0) return null;
  const isBase = selected.kind === "horizon" && selected.side === "base";
  return units[isBase ? index + 1 : index]?.resistivity;
}

/** Give the selected feature the value of one of the number inputs. */
export function changeProperty(/** @type {Editor} */ editor, input) {
  const { selected, vertex } = editor;
  if (!selected) return;
  const value = numberIn(input);
  if (input.name === "resistivity") selected.resistivity = value;
  if (input.name === "graded" && value && vertex !== null) {
    const before = selected.resistivity ?? unitResistivity(editor) ?? value;
    selected.resistivity = Array.isArray(before) ? before : selected.points.map(() => before);
    selected.resistivity[vertex] = value;
  }
  if (input.name.startsWith("strike_")) {
    const [from, to] = ["strike_from", "strike_to"].map((name) => numberIn(editor.control(name)));
    selected.strike = from === null && to === null ? null : [from ?? -ENDLESS, to ?? ENDLESS];
  }
}

/** Say how steeply a line dips. `corrections` has the true dips for each whole apparent degree. */
export function describeDip([[x0, y0], [x1, y1]], corrections) {
  const dip = (Math.atan2(Math.abs(y1 - y0), Math.abs(x1 - x0)) * 180) / Math.PI;
  const measured = `Dips at ${dip.toFixed(0)}°.`;
  if (!corrections) return measured;
  const [low, likely, high] = corrections[Math.round(dip)];
  const lead = `${measured} Stitched TEM models understate dips:`;
  if (likely === null) return `${lead} the true one is over ${low ?? 60}°.`;
  return `${lead} the true one is about ${likely}° (${low}° to ${high ?? "over 60"}°).`;
}
