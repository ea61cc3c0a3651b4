// Changing the page without reloading it.

const TOAST_MS = 4000;
const DRAFT_POLL_MS = 2000;
const ACTIVITY_POLL_MS = 3000;

let toastTimer;
let queue = Promise.resolve();

// Each card and notice as the server sent it, to tell later which of them have changed.
const served = new WeakMap();
const FRAMES = "main, .columns, .stack:not(form), .details, .trio";

/** Show a short message that goes away by itself. */
export function toast(text) {
  const element = document.querySelector("#toast");
  element.textContent = text;
  element.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), TOAST_MS);
}

/** Return the values of a form without files, as a query or the body of a request. */
export function formValues(form, submitter) {
  return new URLSearchParams([...new FormData(form, submitter)].map(([name, value]) => [name, String(value)]));
}

/** Return the cards and notices in a frame, and in the frames inside it. */
function blocks(frame) {
  return [...frame.children].flatMap((child) => (child.matches(FRAMES) ? blocks(child) : [child]));
}

/** Return a block's markup without what changes on every request. */
function signature(block) {
  return block.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"|>[^<]*<\/time>/g, "");
}

/** Note the page as it was served, and mark inputs as unsaved when they are typed in. */
export function rememberBlocks() {
  for (const block of blocks(document.querySelector("main"))) served.set(block, signature(block));
  document.addEventListener("input", ({ target }) => {
    if (target.closest("form[method=post]") && target.type !== "search") target.dataset.unsaved = "";
  });
}

/**
 * Fetch a page, posting `body` if given, and replace what differs from the present one.
 * Whatever is marked `data-unsaved` is kept, unless it belongs to the `form` being sent.
 */
export function swap(address, body, form) {
  // Quick clicks are sent in order, so that none is lost or overtaken.
  const swapped = queue.then(() => replaceContent(address, body, form));
  queue = swapped.catch(() => toast("That did not work. Reload the page and try again."));
  return queue;
}

async function replaceContent(address, body, form) {
  const response = await fetch(address, { method: body ? "POST" : "GET", body });
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const [present, main] = [document.querySelector("main"), fresh.querySelector("main")];
  if (!main.querySelector(".notice.poor[role=status]")) {
    for (const input of form?.querySelectorAll("[data-unsaved]") ?? []) delete input.dataset.unsaved;
  }

  const [focused, scrolled] = [/** @type {HTMLElement} */ (document.activeElement), scrollY];
  const old = blocks(present);
  for (const block of blocks(main)) {
    const text = signature(block);
    const same = old.findIndex((candidate) => served.get(candidate) === text && !candidate.contains(form ?? null));
    const busy = old.findIndex((candidate) => candidate.id === block.id && candidate.matches("[id][data-unsaved]"));
    const kept = same >= 0 ? same : busy;
    if (kept >= 0) block.replaceWith(...old.splice(kept, 1));
    else served.set(block, text);
  }
  for (const block of old) carryOver(block, main);
  present.replaceWith(main);
  document.querySelector("#inbox")?.replaceWith(fresh.querySelector("#inbox") ?? "");
  history.replaceState(null, "", response.url + location.hash);
  htmx.process(main);
  (focused.isConnected ? focused : document.getElementById(focused.id))?.focus({ preventScroll: true });
  scrollTo(scrollX, scrolled);
  document.dispatchEvent(new Event("emweb:swapped"));
}

/** Move what the user has typed or opened in a block that is going to its successor. */
function carryOver(block, main) {
  for (const plot of block.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  for (const { id } of block.querySelectorAll("details[open][id]")) {
    main.querySelector(`#${id}`)?.setAttribute("open", "");
  }
  const successors = [...main.querySelectorAll("form[method=post]")];
  const name = (form) =>
    [form.id, form.getAttribute("action"), ...[...form.elements].map((control) => control.name)].join();
  for (const form of new Set([...block.querySelectorAll("[data-unsaved]")].map((input) => input.form))) {
    successors.find((successor) => name(successor) === name(form))?.replaceWith(form);
  }
}

/** Show the drafts of a run as they come. */
export async function watchDrafts() {
  if (document.querySelector("[data-drafting]") && !document.hidden) await swap(location.href);
  setTimeout(watchDrafts, DRAFT_POLL_MS);
}

/** Show others' changes as they happen. */
export function watchSurvey() {
  setInterval(async () => {
    const { pulse, activity } = document.querySelector("main").dataset;
    if (!pulse || document.hidden) return;
    const latest = await fetch(pulse)
      .then((response) => response.json())
      .catch(() => null);
    if (latest?.activity > Number(activity)) swap(location.href);
  }, ACTIVITY_POLL_MS);
}
