// The import page: gathering files, asking for what they do not say, and showing progress.

const PROGRESS_POLL_MS = 400;

export function enableUpload(form) {
  collectFiles(form);
  askForOptions(form);
  chooseStations(form);
  showProgress(form);
}

/** Collect files over several drops, so that data and positions can come from different folders. */
function collectFiles(form) {
  const input = form.elements.files;
  const zone = input.closest(".drop");
  const clear = form.querySelector("[data-clear]");
  const chosen = new Map();

  // This runs before the event reaches the form, which then sends all files for the preview.
  input.addEventListener("change", () => {
    for (const file of input.files) chosen.set(`${file.name} ${file.size} ${file.lastModified}`, file);
    const all = new DataTransfer();
    for (const file of chosen.values()) all.items.add(file);
    input.files = all.files;
    const count = chosen.size === 1 ? "1 file" : `${chosen.size} files`;
    zone.querySelector(".chosen").textContent = chosen.size ? `${count} chosen. You can add more.` : "";
    clear.hidden = !chosen.size;
  });

  clear.addEventListener("click", () => {
    chosen.clear();
    input.value = form.elements.text.value = form.elements.stations.value = "";
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });

  // A preview that is still on its way replaces the button that was pressed.
  form.addEventListener("htmx:configRequest", ({ detail }) => {
    if (detail.triggeringEvent?.type === "submit") detail.parameters.confirm = "";
  });

  // Enter in an option refreshes the preview. It must not press the Import button.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input:not([type=file])")) {
      event.preventDefault();
      event.target.blur();
    }
  });

  for (const type of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(type, () => zone.classList.toggle("over", type === "dragenter"));
  }
}

/** Bring forward the options that the preview asks for, or that a preset fills. */
function askForOptions(form) {
  const asked = form.querySelector("#asked");
  const refresh = () => form.dispatchEvent(new Event("change"));

  // A field moves up from the options and stays there, so that it does not vanish once answered.
  const lift = (name) => {
    const field = form.querySelector(`[data-setting="${name}"]`);
    if (field && !asked.contains(field)) asked.querySelector(".fields").append(field);
    asked.hidden &&= !field;
  };
  form.addEventListener("htmx:afterSwap", () => {
    form.querySelector("[data-asks]")?.dataset.asks.split(" ").filter(Boolean).forEach(lift);
  });
  form.addEventListener("click", ({ target: { dataset } }) => {
    if (!dataset.option) return;
    lift(dataset.option);
    form.elements[dataset.option].focus();
  });

  // These run before the event reaches htmx.
  form.addEventListener(
    "change",
    (event) => {
      const { target } = event;
      if (target.name === "save_preset") event.stopPropagation();
      const flag = target.closest("[data-mapping]")?.querySelector("[name^=mapped-]");
      if (flag) flag.value = "yes";
      if (!target.matches("[data-presets]")) return;
      const presets = JSON.parse(form.querySelector("#presets").textContent);
      for (const name of Object.values(presets).flatMap(Object.keys)) form.elements[name].value = "";
      for (const [name, value] of Object.entries(presets[target.value] ?? {})) {
        form.elements[name].value = value;
        lift(name);
      }
    },
    true,
  );
  form.elements.text.addEventListener("paste", () => setTimeout(refresh));
}

/** Write a station's name that is typed in the preview into the option that holds all such choices. */
function chooseStations(form) {
  const option = form.elements.stations;

  // This runs before the event reaches htmx.
  form.addEventListener(
    "change",
    ({ target }) => {
      const { selector } = target.dataset;
      if (!selector) return;
      const entries = option.value.split(";").map((entry) => entry.trim());
      const others = entries.filter((entry) => entry && entry.split("=")[0].trim() !== selector);
      const station = target.value.replaceAll(";", " ").trim();
      option.value = [...others, ...(station ? [`${selector} = ${station}`] : [])].join("; ");
    },
    true,
  );

  // A preview must not wipe out a name that is being typed. Leaving the field asks for a new one.
  form.addEventListener("htmx:beforeSwap", ({ detail }) => {
    const field = form.querySelector("[data-selector]:focus");
    if (field && field.value !== field.defaultValue) detail.shouldSwap = false;
  });
}

/** Show how far the sending has come, and then the reading. */
function showProgress(form) {
  const [words, bar] = ["[role=status]", "progress"].map((selector) => form.querySelector(`#reading ${selector}`));
  const show = (text, share) => {
    words.textContent = text;
    if (share) bar.value = share;
    else bar.removeAttribute("value");
  };
  let timer;
  const poll = async () => {
    const answer = await fetch(form.dataset.progress)
      .then((response) => response.json())
      .catch(() => ({}));
    const verb = { reading: "Reading file", storing: "Storing dataset" }[answer.stage];
    if (verb) show(`${verb} ${answer.done + 1} of ${answer.total}`, answer.done / answer.total);
  };
  form.addEventListener("htmx:beforeRequest", () => {
    show("Reading the files…");
    timer = setInterval(poll, PROGRESS_POLL_MS);
  });
  form.addEventListener("htmx:xhr:progress", ({ detail: { loaded, total } }) => {
    if (loaded < total) show("Sending the files…", loaded / total);
  });
  form.addEventListener("htmx:afterRequest", () => clearInterval(timer));
}
