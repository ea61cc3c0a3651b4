// Collects files over several drops, so that data and positions can come from different folders.

export function enableUpload(form) {
  const input = form.elements.files;
  const zone = input.closest(".drop");
  const clear = form.querySelector("[data-clear]");
  const chosen = new Map();

  // This runs before the event reaches the form, which then sends all files for the preview.
  input.addEventListener("change", () => {
    for (const file of input.files) chosen.set(`${file.name} ${file.size} ${file.lastModified}`, file);
    const all = new DataTransfer();
    chosen.forEach((file) => all.items.add(file));
    input.files = all.files;
    const count = chosen.size === 1 ? "1 file" : `${chosen.size} files`;
    zone.querySelector(".chosen").textContent = chosen.size ? `${count} chosen. You can add more.` : "";
    clear.hidden = !chosen.size;
  });

  clear.addEventListener("click", () => {
    chosen.clear();
    input.value = "";
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });

  // Enter in an option refreshes the preview. It must not press the Import button.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("details input")) {
      event.preventDefault();
      event.target.blur();
    }
  });

  for (const type of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(type, () => zone.classList.toggle("over", type === "dragenter"));
  }
}
