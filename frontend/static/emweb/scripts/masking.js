// Masks points that are clicked or boxed on a sounding.

import { swap } from "./page.js";

export function enableMasking(plot, form) {
  const toggle = (event) => {
    const points = (event?.points ?? []).filter(({ data }) => data.meta?.channel);
    if (!points.length) return;
    // A box masks all that it holds, unless all of it is masked already.
    const action = points.some(({ data }) => data.meta.used) ? "mask" : "unmask";
    const body = new URLSearchParams(new FormData(form));
    for (const { data, customdata } of points) {
      body.append(action, `${data.meta.dataset}:${data.meta.channel}:${customdata[0]}`);
    }
    swap(form.action, body);
  };
  plot.on("plotly_click", toggle);
  plot.on("plotly_selected", toggle);
}
