// Small behaviours that templates ask for with data attributes.

import { swap, toast } from "./page.js";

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

on("submit", "form[data-swap]", (form, event) => {
  event.preventDefault();
  swap(form.action, new URLSearchParams(new FormData(form, event.submitter)));
});

on("click", "[data-copy]", async (button) => {
  const address = new URL(button.dataset.copy, location.href).href;
  try {
    await navigator.clipboard.writeText(address);
    toast("Link copied. It opens for every member of the survey.");
  } catch {
    prompt("This link opens for every member of the survey:", address);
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

on("click", "[data-tick]", (button) => button.form.elements[button.dataset.tick].click());

document.addEventListener("htmx:sendError", () => toast("The server does not answer."));
document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
  const tooLarge = xhr.status === 413 || xhr.status === 400;
  toast(tooLarge ? "That is too much for one upload." : `The server answered ${xhr.status}.`);
});
