// Starts the scripts of a page, and of each part that is swapped in.

import "./controls.js";
import { startEditor } from "./editor/editor.js";
import { drawFigures } from "./figures.js";
import { startModelling } from "./modelling/workbench.js";
import { rememberBlocks, watchDrafts, watchSurvey } from "./page.js";
import { enableUpload } from "./upload.js";

function startFreshContent() {
  drawFigures();
  const editor = document.querySelector("#editor:not([data-drawn])");
  if (editor) startEditor(editor);
}

rememberBlocks();
startFreshContent();
document.addEventListener("emweb:swapped", startFreshContent);
watchSurvey();
setTimeout(watchDrafts, 1000);

const importForm = document.querySelector("#import");
if (importForm) enableUpload(importForm);
const modelForm = document.querySelector("#modelling");
if (modelForm) startModelling(modelForm);
