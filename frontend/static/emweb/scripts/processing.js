// The figures of raw records answer a drag: by rejecting transients, or by showing more detail.

import { swap } from "./page.js";

/** Put a dragged range into the recipe's first free row, and process again. */
export function enableRejecting(plot, record, form) {
  Plotly.relayout(plot, { dragmode: "select", selectdirection: "h" });
  plot.on("plotly_selected", (event) => {
    if (!event?.range) return;
    const free = () => [...form.querySelectorAll("[name^=rejected-][name$=-first]")].find(({ value }) => !value);
    const row = free().name.replace(/first$/, "");
    const [first, last] = event.range.x.map((position) => Math.max(Math.round(position), 1));
    for (const [name, value] of Object.entries({ record, first, last })) form.elements[row + name].value = value;
    form.requestSubmit();
  });
}

/** After a zoom, fetch that stretch of the series in more detail. */
export function enableRefetching(plot) {
  plot.on("plotly_relayout", (change) => {
    if (!("xaxis.range[0]" in change)) return;
    const address = new URL(location.href);
    const stretch = { view: "series", from: change["xaxis.range[0]"], to: change["xaxis.range[1]"] };
    for (const entry of Object.entries(stretch)) address.searchParams.set(...entry);
    swap(address);
  });
}
