// What the mouse, a finger and the keyboard do on the canvas.

/** @import { Editor } from "./editor.js" */
/** @typedef {{move: (event: PointerEvent) => void, end?: () => void}} Drag */

const DRAWING_TOOLS = ["horizon", "fault", "body"];
const DOUBLE_CLICK_MS = 500;
const CLICK_PIXELS = 3; // A pointer that moves no further has clicked, not dragged.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function listen(/** @type {Editor} */ editor) {
  const { element } = editor.canvas;
  let drag = null;

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || event.target.closest("a")) return;
    element.focus({ preventScroll: true });
    drag = press(editor, event);
    if (drag) element.setPointerCapture(event.pointerId);
    editor.render();
  });
  element.addEventListener("pointermove", (event) => {
    if (drag) drag.move(event);
    else if (editor.sketch) editor.cursor = editor.snapped(event);
    else return;
    editor.redrawActive();
  });
  for (const type of ["pointerup", "pointercancel"]) {
    element.addEventListener(type, () => {
      drag?.end?.();
      drag = null;
      editor.commit();
    });
  }
  element.addEventListener("dblclick", () => editor.sketch && editor.finishSketch());
  element.addEventListener("keydown", (event) => {
    if (editor.editable && handleKey(editor, event)) event.preventDefault();
  });
}

/**
 * Start whatever a press means with the present tool.
 * @param {Editor} editor
 * @param {PointerEvent} event
 * @returns {Drag | void}
 */
function press(editor, event) {
  const { canvas, tool } = editor;
  const start = canvas.placeOf(event);
  if (tool === "pin") {
    event.preventDefault(); // The comment box takes the focus.
    return editor.pinAt(start);
  }
  if (tool === "zoom") {
    editor.box = [start, start];
    return { move: (moved) => (editor.box[1] = canvas.placeOf(moved)), end: () => editor.zoom() };
  }
  if (tool === "dip") {
    editor.ruler = [start, start];
    return { move: (moved) => (editor.ruler[1] = canvas.placeOf(moved)) };
  }
  if (DRAWING_TOOLS.includes(tool)) {
    editor.sketch ??= [];
    const [sketch, place] = [editor.sketch, editor.snapped(event)];
    // The second click of a double click adds nothing.
    if (!sketch.length || canvas.pixelsBetween(sketch.at(-1), place) > CLICK_PIXELS) sketch.push(place);
    return { move: (moved) => (editor.cursor = editor.snapped(moved)) };
  }
  return editor.editable ? grab(editor, event, start) : null;
}

/** With the Select tool: take hold of a handle or a feature. */
function grab(editor, event, start) {
  const { vertex, between } = event.target.dataset;
  const hasMoved = (moved) => editor.canvas.pixelsBetween(start, editor.canvas.placeOf(moved)) > CLICK_PIXELS;
  let moving = false;
  if (vertex || between) {
    const { points } = editor.selected;
    // Handles are redrawn at each press, so the browser reports no double click on them.
    if (editor.vertex === Number(vertex) && event.timeStamp - editor.clickedAt < DOUBLE_CLICK_MS)
      return editor.remove();
    editor.vertex = Number(vertex ?? between);
    if (between) editor.drawing.insert(editor.selectedId, editor.vertex, start);
    return {
      move: (moved) => {
        moving ||= hasMoved(moved);
        if (moving) points[editor.vertex] = editor.snapped(moved);
      },
      end: () => (editor.clickedAt = moving || between ? NaN : event.timeStamp),
    };
  }

  const id = event.target.closest("[data-feature]")?.dataset.feature ?? null;
  const wasSelected = id === editor.selectedId;
  editor.select(id);
  if (!id || !wasSelected) return null; // Only a second press moves it, so none moves by accident.
  const original = editor.selected.points;
  return {
    move: (moved) => {
      moving ||= hasMoved(moved);
      const place = editor.canvas.placeOf(moved);
      const shifted = (point) => point.map((value, axis) => Number((value + place[axis] - start[axis]).toFixed(3)));
      if (moving) editor.selected.points = original.map(shifted);
    },
  };
}

/** Act on a key, and tell whether it meant anything. */
function handleKey(editor, { key, ctrlKey, metaKey, shiftKey }) {
  const points = editor.selected?.points;
  if ((ctrlKey || metaKey) && key.toLowerCase() === "z") editor[shiftKey ? "redo" : "undo"]();
  else if (key === "Escape") editor.use("select");
  else if (key === "Enter" && editor.sketch) editor.finishSketch();
  else if (key === "Delete" || key === "Backspace") editor.remove();
  else if (key === " " && points) editor.vertex = ((editor.vertex ?? -1) + 1) % points.length;
  else if (key in ARROWS && points && editor.vertex !== null) {
    const pixels = editor.canvas.toPixels(points[editor.vertex]);
    points[editor.vertex] = editor.canvas.toPlace(
      pixels.map((value, axis) => value + ARROWS[key][axis] * (shiftKey ? 10 : 1)),
    );
  } else return false;
  editor.commit();
  return true;
}
