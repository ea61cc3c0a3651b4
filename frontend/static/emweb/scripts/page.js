// Changing the page without reloading it.

let toastTimer;
let queue = Promise.resolve();

export function toast(text) {
  const element = document.querySelector("#toast");
  element.textContent = text;
  element.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), 4000);
}

/** Fetch a page, posting `body` if given, and put its content in place of the present one. */
export function swap(address, body) {
  // Quick clicks are sent in order, so that none is lost or overtaken.
  queue = queue
    .then(() => replaceContent(address, body))
    .catch(() => toast("That did not work. Reload the page and try again."));
}

async function replaceContent(address, body) {
  const response = await fetch(address, { method: body ? "POST" : "GET", body });
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const main = fresh.querySelector("main");
  for (const { id } of document.querySelectorAll("details[open][id]")) {
    main.querySelector(`#${id}`)?.setAttribute("open", "");
  }
  const focused = document.activeElement.id;
  document.dispatchEvent(new Event("emweb:swapping"));
  document.querySelector("main").replaceWith(main);
  history.replaceState(null, "", response.url);
  htmx.process(main);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  document.dispatchEvent(new Event("emweb:swapped"));
}
