// Brings each page, and each fresh part of it, to life.

import "./controls.js";
import { startEditor } from "./editor/editor.js";
import { drawFigures } from "./figures.js";
import { startModelling } from "./modelling/workbench.js";
import { rememberBlocks, watchDrafts, watchSurvey } from "./page.js";
import { enableUpload } from "./upload.js";

function enliven() {
  drawFigures();
  const editor = document.querySelector("#editor:not([data-drawn])");
  if (editor) startEditor(editor);
}

rememberBlocks();
enliven();
document.addEventListener("emweb:swapped", enliven);
watchSurvey();
setTimeout(watchDrafts, 1000);

const importForm = document.querySelector("#import");
if (importForm) enableUpload(importForm);
const modelForm = document.querySelector("#modelling");
if (modelForm) startModelling(modelForm);
