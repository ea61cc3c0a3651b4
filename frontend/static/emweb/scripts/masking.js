// Masks points that are clicked or boxed. On a spectrum, a box chooses the usable band.

import { formValues, swap } from "./page.js";

/** Send a figure's clicked or boxed points with the page's masking form. */
export function enableMasking(plot) {
  const send = (event, keepOnly) => {
    const points = (event?.points ?? []).filter(({ data }) => data.meta?.channel);
    if (!points.length) return;
    const form = document.querySelector("#masking");
    const body = formValues(form);
    if (keepOnly) body.append("checklist", "");
    // A box masks all that it holds, unless all of it is masked already.
    const action = !keepOnly && points.some(({ data }) => data.meta.used) ? "mask" : "unmask";
    for (const { data, customdata } of points) {
      body.append(action, `${data.meta.dataset}:${data.meta.channel}:${customdata[0]}`);
    }
    swap(form.action, body, form);
  };
  plot.on("plotly_click", (event) => send(event, false));
  plot.on("plotly_selected", (event) => send(event, plot.layout.meta?.band));
}
