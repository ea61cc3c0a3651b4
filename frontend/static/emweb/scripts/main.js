// Brings each page, and each fresh copy of its content, to life.

import "./controls.js";
import { drawFigures } from "./figures.js";
import { enableUpload } from "./upload.js";

drawFigures();
document.addEventListener("emweb:swapped", drawFigures);

const importForm = document.querySelector("#import");
if (importForm) enableUpload(importForm);
