// The dialogs. A scanner types into them as well as a person, so scans alone must never get one accepted.
import { explain, text } from "./strings.js";
import { byId } from "./view.js";

/** @typedef {Record<string, any>} Json An object of the API; see docs/operator.md. */

// A scanner's second Enter, or a double press, must not confirm what nobody has read.
export const READING_MS = 500;

export function isDialogOpen() {
  return document.querySelector("dialog[open]") !== null;
}

/** @param {string} id @param {Json} [values] What some of its inputs start with. */
export function openDialog(id, values = {}) {
  if (isDialogOpen()) {
    return;
  }
  for (const [name, value] of Object.entries(values)) {
    const input = byId(id).querySelector("form").elements[name];
    input[input.type === "checkbox" ? "checked" : "value"] = value;
  }
  byId(id).querySelector("output").textContent = "";
  byId(id).showModal();
}

// Enter moves through the fields to the button, where it takes Enter alone, after a pause, to accept them.
/** @param {HTMLDialogElement} dialog @param {HTMLInputElement[]} fields */
function guardAgainstScans(dialog, fields) {
  const output = dialog.querySelector("output");
  const accept = dialog.querySelector("button");
  let lastKeyAt = 0;
  dialog.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey) {
      return;
    }
    const field = fields.indexOf(/** @type {HTMLInputElement} */ (event.target));
    const isHasty = performance.now() - lastKeyAt < READING_MS;
    lastKeyAt = performance.now();
    if (event.key === "Enter" && field >= 0) {
      event.preventDefault();
      const next = fields[field + 1] ?? accept;
      output.textContent = next === accept ? text("check_fields") : output.textContent;
      next.focus();
      fields[field + 1]?.select();
    } else if (field < 0 && event.key.length === 1 && (event.key !== " " || isHasty)) {
      event.preventDefault();
      fields.forEach((input) => Object.assign(input, { value: "" }));
      output.textContent = text("scan_in_dialog");
    } else if (event.key === "Enter" && isHasty) {
      event.preventDefault();
      fields.find((input) => input.required && !input.value)?.focus();
    }
  });
}

/** @param {HTMLDialogElement} dialog @param {(values: Json) => Promise<Json>} send */
export function wireDialog(dialog, send) {
  const inputs = [...dialog.querySelectorAll("input")];
  const fields = inputs.filter((input) => input.type === "text");
  if (fields.length > 0) {
    guardAgainstScans(dialog, fields);
  }
  dialog.addEventListener("reset", () => dialog.close());
  dialog.addEventListener("submit", async (event) => {
    event.preventDefault();
    const reply = await send(Object.fromEntries(inputs.map((input) => [input.name, input.type === "checkbox" ? input.checked : input.value])));
    dialog.querySelector("output").textContent = reply.error ? explain(reply.error, "", reply.message) : "";
    if (!reply.error) {
      dialog.querySelector("form").reset();
    }
  });
}
