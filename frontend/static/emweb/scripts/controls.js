// Small behaviours that templates ask for with data attributes.

import { formValues, swap, toast } from "./page.js";

/** Handle an event on any element that matches, also one that is swapped in later. */
function on(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest(selector);
    if (element) handler(element, event);
  });
}

on("click", "a[data-swap]", (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  swap(link.href);
});

on("click", "button[data-confirm]", (button, event) => {
  if (button.form.checkValidity() && !confirm(button.dataset.confirm)) event.preventDefault();
});

on("submit", "form[data-swap]", async (form, event) => {
  event.preventDefault();
  await swap(form.action, formValues(form, event.submitter), form);
  // An editor with unsaved work was kept as it is, and must fetch its pins itself.
  document.querySelector("#editor[data-unsaved]")?.dispatchEvent(new Event("emweb:repaint"));
});

for (const type of ["change", "submit"]) {
  on(type, "form[data-instant]", (form, event) => {
    event.preventDefault();
    swap(`${location.pathname}?${formValues(form)}`);
  });
}

on("click", "[data-print]", () => print());

on("click", "[data-mention]", (button) => {
  const { text } = button.form.elements;
  text.setRangeText(`${button.textContent} `, text.selectionStart, text.selectionEnd, "end");
  text.focus();
});

on("click", "[data-add-row]", (button) => {
  const body = button.closest("fieldset").querySelector("tbody");
  const [row, count] = [body.lastElementChild.cloneNode(true), body.children.length];
  for (const input of row.querySelectorAll("[name]")) {
    input.name = input.id = input.name.replace(/\d+/, count);
    input.ariaLabel = input.ariaLabel.replace(/\d+$/, count + 1);
    input.value = "";
  }
  body.append(row);
  row.querySelector("[name]").focus();
});

on("click", "[data-copy]", async (button) => {
  const address = new URL(button.dataset.copy, location.href).href;
  try {
    await navigator.clipboard.writeText(address);
    toast(button.dataset.copied ?? "Link copied. It opens for every member of the survey.");
  } catch {
    prompt("Copy this link:", address);
  }
});

on("input", "[data-filter]", (input) => {
  const wanted = input.value.trim().toLowerCase();
  for (const item of document.querySelectorAll(input.dataset.filter)) {
    item.hidden = !item.textContent.toLowerCase().includes(wanted);
  }
});

on("click", "[data-check]", (button) => {
  for (const box of button.closest("fieldset").querySelectorAll(".tick:not([hidden]) input")) {
    box.checked = button.dataset.check === "true";
  }
});

on("click", "[data-reveal]", (button) => {
  const panel = document.querySelector(button.dataset.reveal);
  panel.hidden = !panel.hidden;
  button.ariaExpanded = !panel.hidden;
  panel.querySelector("textarea")?.focus();
});

on("click", "[data-tick]", (button) => button.form.elements[button.dataset.tick].click());

on("click", "[data-fill]", (button) => {
  const field = button.form.elements[button.dataset.fill];
  field.value = button.value;
  field.dispatchEvent(new Event("change", { bubbles: true }));
});

document.addEventListener("htmx:sendError", () => toast("The server does not answer."));
document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
  const tooLarge = xhr.status === 413 || xhr.status === 400;
  toast(tooLarge ? "That is too much for one upload." : `The server answered ${xhr.status}.`);
});
