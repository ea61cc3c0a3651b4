// What makes a feature part of a model: its resistivity, its ends along strike, and its dip.

const ENDLESS = 1e7;

const number = (input) => (input.value === "" || !input.validity.valid ? null : Number(input.value));

/** Fill the controls from the selected feature and its selected point. */
export function showProperties(editor) {
  const { selected, vertex } = editor;
  const [kind, value] = [selected?.kind, selected?.resistivity];
  const graded = Array.isArray(value);
  const set = (name, enabled, shown, placeholder) => {
    const input = editor.control(name);
    input.disabled = !enabled;
    if (placeholder !== undefined) input.placeholder = placeholder;
    if (input !== document.activeElement) input.value = shown ?? "";
  };
  set("resistivity", kind === "body" || kind === "horizon", graded ? null : value, graded ? "graded" : (typical(editor) ?? ""));
  set("graded", kind === "body" && vertex !== null, graded ? value[vertex] : null);
  ["strike_from", "strike_to"].forEach((name, end) => {
    const limit = selected?.strike?.[end];
    set(name, kind === "body", Math.abs(limit) < ENDLESS ? limit : null);
  });
  editor.element.querySelector("#filling").textContent = kind === "horizon" ? "Beneath it" : "Resistivity";
}

function typical({ selected, canvas }) {
  const units = [...canvas.units.values()];
  const index = units.findIndex(({ id }) => id === selected?.unit);
  return index < 0 ? null : units[index + (selected.kind === "horizon" && selected.side === "base")]?.resistivity;
}

export function changeProperty(editor, input) {
  const { selected, vertex } = editor;
  if (!selected) return;
  const value = number(input);
  if (input.name === "resistivity") selected.resistivity = value;
  if (input.name === "graded" && value && vertex !== null) {
    const before = selected.resistivity ?? typical(editor) ?? value;
    selected.resistivity = Array.isArray(before) ? before : selected.points.map(() => before);
    selected.resistivity[vertex] = value;
  }
  if (input.name.startsWith("strike_")) {
    const [from, to] = ["strike_from", "strike_to"].map((name) => number(editor.control(name)));
    selected.strike = from === null && to === null ? null : [from ?? -ENDLESS, to ?? ENDLESS];
  }
}

/** Say how steeply a line dips. `corrections` has the true dips for each whole apparent degree. */
export function dipOf([[x0, y0], [x1, y1]], corrections) {
  const dip = (Math.atan2(Math.abs(y1 - y0), Math.abs(x1 - x0)) * 180) / Math.PI;
  const measured = `Dips at ${dip.toFixed(0)}°.`;
  if (!corrections) return measured;
  const [low, likely, high] = corrections[Math.round(dip)];
  const lead = `${measured} Stitched TEM models understate dips:`;
  if (likely === null) return `${lead} the true one is over ${low ?? 60}°.`;
  return `${lead} the true one is about ${likely}° (${low}° to ${high ?? "over 60"}°).`;
}
