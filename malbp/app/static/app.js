// Sends what the user does, and shows what the server answers. It knows nothing of balancing.

const token = new URLSearchParams(location.search).get("token");
const byId = (id) => document.getElementById(id);
const shown = {}; // the HTML of each region, as it was last sent
let queue = Promise.resolve();
let timer;
let dragged = null;
let isPointerDown = false;

// Requests go out one after another, so that none overtakes an earlier one.
// `content` may be a function, to look at the page once the earlier answers are in it.
function ask(path, content, query = {}) {
  queue = queue.then(async () => {
    try {
      const body = typeof content === "function" ? content() : content;
      if (body === null) return;
      const address = `${path}?${new URLSearchParams({ token, ...query })}`;
      const response = await fetch(address, body === undefined ? {} : { method: "POST", body });
      const answer = await response.json();
      byId("lost").hidden = true;
      if (answer.regions) show(answer, body === undefined);
    } catch {
      byId("lost").hidden = false;
    }
  });
}

const act = (action) => ask("do", JSON.stringify(action));

// An answer that nobody waits for must not take a field, a button or a task from under the user's hands.
function show({ regions, busy }, unasked) {
  let behind = false;
  for (const [id, html] of Object.entries(regions)) {
    if (shown[id] === html) continue;
    const isInUse = isPointerDown || dragged !== null || byId(id).querySelector(":is(input, select, textarea):focus");
    if (unasked && isInUse) behind = true;
    else swap(byId(id), (shown[id] = html));
  }
  const said = document.querySelector("[data-said]")?.dataset.said ?? "";
  if (!busy && byId("said").textContent !== said) byId("said").textContent = said;
  clearTimeout(timer);
  if (busy || behind) timer = setTimeout(() => ask("view"), 250);
}

function swap(region, html) {
  const focused = region.contains(document.activeElement) ? document.activeElement : {};
  const opened = [...region.querySelectorAll("details[open]")].map((details) => details.id);
  const wanted = region.cloneNode(false);
  wanted.innerHTML = html;
  if (region.id === "main") pick(null);
  if (region.id === "side") region.replaceChildren(...wanted.childNodes); // a field's value is not in its HTML
  else patch(region, wanted);
  for (const id of opened) byId(id)?.setAttribute("open", "");
  const again = focused.id && byId(focused.id);
  // The user may have typed on since the question was sent.
  if (again && again !== focused && ["text", "textarea"].includes(focused.type) && again.name === focused.name) {
    again.value = focused.value;
    again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
  if (again) again.focus();
}

// Leaves alone what is the same, since laying out hundreds of tasks anew would take longer than all else.
function patch(old, wanted) {
  for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const [children, others] = [[...old.childNodes], [...wanted.childNodes]];
  children.slice(others.length).forEach((child) => child.remove());
  others.forEach((other, at) => {
    const child = children[at];
    if (!child) old.append(other);
    else if (child.isEqualNode(other)) return;
    else if (child instanceof HTMLElement && child.tagName === other.tagName && child.id === other.id)
      patch(child, other);
    else child.replaceWith(other);
  });
}

// The numbers of the task and the station that an element is in.
function placeOf(element) {
  const number = (name) => Number(element.closest(`[data-${name}]`)?.dataset[name] ?? -1);
  return { task: number("task"), station: number("station") };
}

const valueOf = (field) => ({ [field.name]: field.type === "checkbox" ? (field.checked ? "yes" : "") : field.value });
const upload = (kind, file) => file && ask(`upload/${kind}`, file, { name: file.name });
const on = (name, handle) => document.addEventListener(name, (event) => handle(event, event.target));

function pick(task) {
  const before = document.querySelector(".picked");
  before?.classList.remove("picked");
  if (task !== before) task?.classList.add("picked");
  document.body.classList.toggle("picking", Boolean(task) && task !== before);
}

on("click", (event, target) => {
  const button = target.closest("button[data-do]");
  if (button) {
    const { do: action, tab, name } = button.dataset;
    act({ do: action, tab, name, ...placeOf(button) });
    if (tab) byId("main").scrollTop = 0;
  } else if (target.matches(".here")) {
    const picked = document.querySelector(".picked");
    picked.focus();
    act({ do: "move", task: placeOf(picked).task, station: placeOf(target).station });
  } else if (target.closest(".task")) pick(target.closest(".task"));
});

on("submit", (event, form) => {
  event.preventDefault();
  act({ do: form.dataset.do });
});

on("input", (event, field) => field.name && act({ do: "note", form: valueOf(field) }));

on("change", (event, field) => {
  if (field.dataset.upload) {
    upload(field.dataset.upload, field.files[0]);
    queue.then(() => (field.value = "")); // so that the same file can be chosen again
  } else if ("reads" in field.dataset) act({ do: "read", form: valueOf(field) });
});

on("keydown", (event, target) => {
  const key = event.key.toLowerCase();
  if (target.matches("input, textarea, select") || event.altKey) return;
  if (event.ctrlKey || event.metaKey) {
    if (!byId("undo") || !"zy".includes(key)) return;
    act({ do: key === "z" && !event.shiftKey ? "undo" : "redo" });
  } else if (key === "escape") pick(null);
  else if (!target.matches(".task")) return;
  else if (key === "enter" || key === " ") pick(target);
  else if (key === "arrowup" || key === "arrowdown") {
    const tasks = [...document.querySelectorAll(".task")];
    tasks[tasks.indexOf(target) + (key === "arrowup" ? -1 : 1)]?.focus();
  } else {
    const action = { arrowleft: "move", arrowright: "move", p: "pin", "+": "more", "=": "more", "-": "fewer" }[key];
    if (!action) return;
    ask("do", () => {
      const task = byId(target.id);
      const here = task?.closest(".bench");
      const next = key === "arrowleft" ? here?.previousElementSibling : here?.nextElementSibling;
      const bench = action === "move" ? next : here;
      return bench ? JSON.stringify({ do: action, task: placeOf(task).task, station: placeOf(bench).station }) : null;
    });
  }
  event.preventDefault();
});

function markTarget(station) {
  document.querySelector(".over")?.classList.remove("over");
  station?.classList.add("over");
}

on("pointerdown", () => (isPointerDown = true));
for (const name of ["pointerup", "pointercancel", "contextmenu"]) on(name, () => (isPointerDown = false));

on("dragstart", (event, target) => {
  if (!target.dataset?.task) return;
  dragged = placeOf(target).task;
  event.dataTransfer.setData("text/plain", "");
});

on("dragover", (event, target) => {
  const station = dragged !== null && target.closest?.("[data-station]");
  const hasFile = event.dataTransfer.types.includes("Files");
  markTarget(station || null);
  document.body.classList.toggle("dropping", hasFile);
  if (station || hasFile) event.preventDefault();
});

function endDrag() {
  dragged = null;
  markTarget(null);
  document.body.classList.remove("dropping");
}

on("drop", (event, target) => {
  event.preventDefault();
  if (dragged === null) upload("tasks", event.dataTransfer.files[0]);
  else if (target.closest("[data-station]")) act({ do: "move", task: dragged, station: placeOf(target).station });
  endDrag();
});
on("dragend", endDrag);
on("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));

ask("view");
