// Talks to the station, and turns scans and presses into its calls.
import { READING_MS, isDialogOpen, openDialog, wireDialog } from "./dialogs.js";
import { applyStrings, explain, loadStrings, switchLanguage, text } from "./strings.js";
import { byId, draw, takesValue } from "./view.js";

/** @typedef {Record<string, any>} Json An object of the API; see docs/operator.md. */

const POLL_MS = 200;
const PATIENCE_MS = 2500;

const page = { state: null, refusal: null, hint: "", question: null, askedAt: 0, actions: 0, pending: 0 };

/** @param {Json} members */
function change(members) {
  Object.assign(page, members);
}

function redraw() {
  const question = page.state?.testing?.prompt?.number ?? page.refusal;
  if (question !== page.question) {
    change({ question, askedAt: performance.now() });
  }
  draw(page.state, page.refusal, page.hint);
}

/** @param {string} path @param {Json} [body] */
async function call(path, body) {
  const request = body ? { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) } : {};
  const patience = new AbortController();
  setTimeout(() => patience.abort(), PATIENCE_MS);
  try {
    const reply = await fetch(`api/${path}`, { ...request, signal: patience.signal });
    return await reply.json();
  } catch (problem) {
    return { error: "lost_advice", message: problem.message };
  }
}

function askForShift() {
  openDialog("shift", { study: Boolean(page.state?.study) });
}

async function refresh() {
  const actions = page.actions;
  const state = await call("state");
  // A reply from before the last action could bring back the verdict that it cleared.
  if (actions !== page.actions || page.pending > 0) {
    return;
  }
  change({ state: state.error ? null : state });
  if (state.testing || (state.last && state.last.serial !== page.refusal?.serial)) {
    change({ refusal: null });
  }
  if (state.error === "token") {
    openDialog("login");
  } else if (page.state && !state.operator && !state.testing) {
    askForShift();
  }
  redraw();
}

/** @param {string} path @param {Json} [body] */
async function act(path, body) {
  change({ hint: "", actions: page.actions + 1, pending: page.pending + 1 });
  const reply = await call(path, body);
  change({ actions: page.actions + 1, pending: page.pending - 1 });
  return reply;
}

/** @param {string} serial @param {number} [attempt] */
async function start(serial, attempt) {
  const isRepeat = serial === (page.state?.testing ?? page.state?.last)?.serial;
  change({ refusal: null });
  if (page.state && !isRepeat) {
    page.state.last = null;
  }
  redraw();
  const reply = await act("start", { serial, attempt });
  if (reply.error === "busy") {
    change({ hint: serial === page.state?.testing?.serial || isRepeat ? "" : text("not_started", serial) });
  } else if (reply.error) {
    change({ refusal: { ...reply, serial } });
  }
  await refresh();
}

/** @param {string} typed */
async function confirm(typed) {
  const prompt = page.state?.testing?.prompt;
  if (!typed && performance.now() - page.askedAt < READING_MS) {
    return;
  }
  if (prompt) {
    const reply = await act("answer", { prompt: prompt.number, value: typed, by_hand: true });
    change({ hint: reply.error === "bad_value" ? explain(reply.error, "", reply.message) : "" });
    await refresh();
  } else if (page.refusal?.error === "retest") {
    await start(page.refusal.serial, page.refusal.attempt);
  }
}

function takeTyped() {
  const typed = byId("scan").value.trim();
  byId("scan").value = "";
  return typed;
}

function dismiss() {
  change({ refusal: null });
  redraw();
}

/** @param {string} path @param {Json} values */
async function sendDialog(path, values) {
  const reply = await act(path, values);
  if (!reply.error) {
    dismiss();
  }
  return reply;
}

function keepFocus() {
  if (!isDialogOpen()) {
    byId("scan").focus();
  }
}

function wire() {
  byId("scanner").addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = takeTyped();
    return typed && !takesValue(page.state?.testing?.prompt) ? start(typed) : confirm(typed);
  });
  // A scanner may end with Tab. Left to move the focus, it would run this scan into the next.
  byId("scan").addEventListener("keydown", (event) => {
    if (event.key === "Tab" && byId("scan").value) {
      event.preventDefault();
      byId("scanner").requestSubmit();
    }
  });
  byId("confirm").addEventListener("click", () => {
    const typed = takeTyped();
    return confirm(takesValue(page.state?.testing?.prompt) ? typed : "");
  });
  byId("cancel").addEventListener("click", dismiss);
  byId("abort").addEventListener("click", () => act("abort", {}));
  byId("who").addEventListener("click", askForShift);
  byId("language").addEventListener("click", switchLanguage);
  byId("notices").addEventListener("click", ({ target }) => {
    const { name, value } = /** @type {HTMLButtonElement} */ (target);
    if (name === "override") {
      openDialog("override", { cause: value });
    } else if (name === "end") {
      act("override", { end: true });
    }
  });
  document.addEventListener("keydown", ({ key }) => {
    keepFocus();
    if (key === "Escape") {
      return page.state?.testing ? act("abort", {}) : dismiss();
    }
  });
  document.addEventListener("click", keepFocus);
  document.querySelectorAll("dialog").forEach((dialog) => wireDialog(dialog, (values) => sendDialog(dialog.id, values)));
}

async function poll() {
  await refresh();
  keepFocus();
  setTimeout(poll, POLL_MS);
}

loadStrings().then(() => {
  applyStrings();
  wire();
  poll();
});
