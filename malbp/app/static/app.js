// Sends what the user does, and shows what the server answers. It knows nothing of balancing.

const token = new URLSearchParams(location.search).get("token");
const byId = (id) => document.getElementById(id);
const page = document.body.dataset; // the project, the tab and the revision that are shown
const shown = {}; // the HTML of each region, as it was last sent
const underway = new Set(); // the actions that have not been answered yet
const refused = new Map(); // for each field whose text was refused, that text and the reason
let queue = Promise.resolve();
let waiting = 0; // requests
let timer;
let typing = null; // the field whose text has not been sent yet
let dragged = null;
let isPointerDown = false;

const here = () => ({ token, project: page.project, tab: page.tab });
const address = (path, query) => `${path}?${new URLSearchParams({ ...here(), seen: page.revision, ...query })}`;

// Requests go out one after another, so that none overtakes an earlier one.
// `content` may be a function, to look at the page once the earlier answers are in it.
function ask(path, content, query = {}) {
  waiting += 1;
  queue = queue.then(async () => {
    waiting -= 1;
    const slow = setTimeout(() => document.body.classList.add("waiting"), 400);
    try {
      const body = typeof content === "function" ? content() : content;
      if (body === null) return;
      const response = await fetch(address(path, query), body === undefined ? {} : { method: "POST", body });
      const answer = await response.json();
      byId("lost").hidden = true;
      if (answer.regions) show(answer, body === undefined);
      if (answer.outdated) page.epoch = Number(page.epoch ?? 0) + 1;
      return answer;
    } catch {
      byId("lost").hidden = false;
    } finally {
      clearTimeout(slow);
      document.body.classList.remove("waiting");
    }
  });
  return queue;
}

// What was done on a page that has since turned out to be outdated is not sent either.
function act(action, query) {
  const epoch = page.epoch;
  return ask("do", () => (epoch === page.epoch ? JSON.stringify(action) : null), query);
}

// A second press, before the first is answered, is not meant as another.
async function actOnce(action) {
  const sent = JSON.stringify(action);
  if (underway.has(sent)) return undefined;
  underway.add(sent);
  const answer = await act(action);
  underway.delete(sent);
  return answer;
}

// An answer that nobody waits for must not take a button or a task from under the user's hands.
function show({ regions, project, tab, revision, turn, busy, outdated }, unasked) {
  clearTimeout(timer);
  const isHeld = unasked && (isPointerDown || dragged !== null);
  if (busy || isHeld) timer = setTimeout(() => ask("view"), 250);
  if (isHeld) return;
  if (!unasked) byId("outdated").hidden = !outdated;
  const isAnother = tab !== page.tab || project !== page.project;
  if (turn !== Number(page.turn)) [...refused.keys()].forEach(forgive);
  const selected = isSelectedWhole(document.activeElement);
  for (const note of document.querySelectorAll(".refusal")) note.remove();
  for (const [id, html] of Object.entries(regions)) {
    const isNew = isAnother && (id === "main" || id === "side");
    if (shown[id] === html) continue;
    if (id === "main") pick(null);
    swap(byId(id), isNew ? html : abridged(html, shown[id]), isNew);
    shown[id] = html;
  }
  Object.assign(page, { project, tab, revision, turn });
  history.replaceState(null, "", `?${new URLSearchParams(here())}`);
  if (!waiting) resetFields();
  showRefusals();
  if (selected) document.activeElement.select?.();
  document.querySelector(".graph g.loop")?.scrollIntoView({ block: "nearest", inline: "center" });
  const said = document.querySelector("[data-said]")?.dataset.said ?? "";
  if (!busy && byId("said").textContent !== said) byId("said").textContent = said;
}

// Of a long list of parts, such as the tasks' rows, those that are as before are not even parsed again.
function abridged(html, before = "") {
  const part = /<(\w+) data-part (id="[^"]*").*?<\/\1>/g;
  const known = new Set(before.match(part));
  return html.replace(part, (whole, tag, id) => (known.has(whole) ? `<${tag} data-same ${id}></${tag}>` : whole));
}

function swap(region, html, isAnother) {
  const focused = region.contains(document.activeElement) ? document.activeElement : null;
  const [id, row, column] = [focused?.id, focused?.closest("tr")?.rowIndex, focused?.closest("td")?.cellIndex];
  const wanted = region.cloneNode(false);
  wanted.innerHTML = html;
  if (isAnother) {
    region.replaceChildren(...wanted.childNodes);
    region.scrollTop = 0;
    return;
  }
  patch(region, wanted);
  // A task that has moved keeps the focus, and so does a cell whose row has another id now.
  const again = id ? byId(id) : region.querySelector(".grid")?.rows[row]?.cells[column]?.firstElementChild;
  if (!again || again === focused) return;
  if (focused === typing) [again.value, typing] = [focused.value, again];
  again.focus();
}

// Leaves alone what is the same, since laying out hundreds of tasks anew would take longer than all else.
function patch(old, wanted) {
  if (old.tagName === "DETAILS") wanted.open = old.open;
  for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const others = [...wanted.childNodes];
  const ids = new Set(others.map((other) => other.id));
  const kept = new Map();
  const unnamed = [];
  for (const child of [...old.childNodes]) {
    if (!child.id) unnamed.push(child);
    else if (ids.has(child.id)) kept.set(child.id, child);
    else child.remove();
  }
  let last = null;
  let used = 0;
  for (const other of others) {
    let child = other.id ? kept.get(other.id) : unnamed[used++];
    if (child && !other.hasAttribute?.("data-same") && !child.isEqualNode(other)) {
      if (child.tagName && child.tagName === other.tagName) patch(child, other);
      else child = child.remove();
    }
    // What is unnamed moves, so that nothing with the focus has to.
    const next = () => (last ? last.nextSibling : old.firstChild);
    while (other.id && child && next() !== child && next() && !next().id) next().remove();
    child ??= other;
    if (next() !== child) old.insertBefore(child, next());
    last = child;
  }
  for (const child of unnamed.slice(used)) child.remove();
}

// A field shows what the server has, unless the user is still at it.
function resetFields() {
  for (const field of document.querySelectorAll("[data-edit], [name]")) {
    if (field === typing || refused.has(field)) continue;
    if (field.type === "checkbox") field.checked = field.defaultChecked;
    else if (field.options) field.selectedIndex = Math.max(0, [...field.options].findIndex((own) => own.defaultSelected));
    else if (field.value !== field.defaultValue) field.value = field.defaultValue;
  }
}

const isSelectedWhole = (field) => Boolean(field?.value) && field.selectionEnd - field.selectionStart === field.value.length;

function showRefusals() {
  for (const note of document.querySelectorAll(".refusal")) note.remove();
  for (const [field, { text, reason }] of refused) {
    if (!field.isConnected) refused.delete(field);
    else {
      if (field !== typing && field.value !== text) field.value = text;
      field.setAttribute("aria-invalid", "true");
      field.after(Object.assign(document.createElement("span"), { className: "refusal", textContent: reason }));
    }
  }
}

function forgive(field) {
  refused.delete(field);
  field.removeAttribute("aria-invalid");
  showRefusals();
}

// The key and the station of what an element is in, and what the element itself says.
function about(element) {
  const within = (name) => element.closest(`[data-${name}]`)?.dataset[name];
  const column = Number(element.dataset.column ?? 0);
  return { key: within("key"), station: Number(within("station") ?? 0), name: element.dataset.name, column };
}

const valueOf = (field) => (field.type === "checkbox" ? (field.checked ? "yes" : "") : field.value);
const upload = (kind, file) => file && ask(`upload/${kind}`, file, { name: file.name });
const on = (name, handle) => document.addEventListener(name, (event) => handle(event, event.target));

function pick(task) {
  const before = document.querySelector(".picked");
  before?.classList.remove("picked");
  if (task !== before) task?.classList.add("picked");
  document.body.classList.toggle("picking", Boolean(task) && task !== before);
}

// After all edits so far, and only for a page that is up to date. A file may take a while, so others need not wait.
async function download(link) {
  await queue;
  link.classList.add("busy");
  try {
    const response = await fetch(address(link.pathname));
    if (!response.headers.has("Content-Disposition")) return show(await response.json(), false);
    const file = Object.assign(document.createElement("a"), { download: link.download });
    file.href = URL.createObjectURL(await response.blob());
    file.click();
    setTimeout(() => URL.revokeObjectURL(file.href), 60_000);
    ask("view");
  } catch {
    ask("view");
  } finally {
    link.classList.remove("busy");
  }
}

function goTo(number) {
  const bench = document.querySelector(`.bench[data-station="${number}"]`);
  document.querySelector(".sought")?.classList.remove("sought");
  bench.classList.add("sought");
  byId("main").scrollTop = 0;
  byId("benches").scrollLeft += bench.getBoundingClientRect().left - byId("benches").getBoundingClientRect().left - 210;
}

function movePicked(station) {
  const picked = document.querySelector(".picked");
  picked.focus({ preventScroll: true });
  act({ do: "move", key: about(picked).key, origin: about(picked).station, station });
}

on("click", (event, target) => {
  const button = target.closest("button");
  const repeats = button && "repeats" in button.dataset;
  // The second click of two may find another row or another page under the pointer.
  if (event.detail > 1 && !repeats && target.closest("button, a, .task")) event.preventDefault();
  else if (button?.dataset.tab) act({ do: "look" }, { tab: button.dataset.tab });
  else if (button?.dataset.do) (repeats ? act : actOnce)({ do: button.dataset.do, ...about(button) });
  else if (target.matches("a[download]")) {
    event.preventDefault();
    download(target);
  } else if (target.matches(".here")) movePicked(about(target).station);
  else if (target.closest(".bar")) goTo(about(target).station);
  else if (target.closest(".task")) pick(target.closest(".task"));
  else byId(target.closest("[data-row]")?.dataset.row)?.querySelector("input").focus();
});

// As in a spreadsheet, what is typed into a field that has just got the focus takes the place of its text.
on("mousedown", (event, field) => {
  if (!field.matches("input[value]:not([type])") || field === document.activeElement || event.button) return;
  event.preventDefault();
  field.focus();
});
on("focusin", (event, field) => field !== typing && field.matches("input[value]:not([type])") && field.select());

on("submit", async (event, form) => {
  event.preventDefault();
  const fields = [...form.elements].filter((field) => "text" in field.dataset);
  const texts = fields.map(valueOf);
  const answer = await actOnce({ do: form.dataset.do, name: form.dataset.name, texts });
  if (!answer || answer.refusal || answer.outdated) return;
  fields.forEach((field, at) => field.value === texts[at] && (field.value = ""));
  if (fields.includes(document.activeElement)) fields[0].focus();
});

on("input", (event, field) => {
  typing = field;
  if (field.name) act({ do: "note", form: { [field.name]: valueOf(field) } });
});

async function send(field) {
  if (field !== typing) return;
  typing = null;
  const text = valueOf(field);
  const action = field.dataset.edit ? { do: field.dataset.edit, texts: [text], ...about(field) } : { do: field.dataset.then };
  if (!action.do) return;
  const answer = await act(action);
  if (answer?.refusal && field.matches("input:not([type])")) {
    refused.set(field, { text, reason: answer.refusal });
    showRefusals();
  } else if (answer) {
    // The fields of the question are taken together.
    for (const other of [...refused.keys()]) if (other === field || (other.name && field.name)) forgive(other);
    if (!waiting) resetFields();
  }
}

on("focusout", (event, field) => setTimeout(() => send(field)));
on("change", (event, field) => {
  if (!field.dataset.upload) return send(field);
  upload(field.dataset.upload, field.files[0]);
  queue.then(() => (field.value = "")); // so that the same file can be chosen again
});

// Rows from a spreadsheet: into the grid from a cell on, or else as tasks.
on("paste", (event, target) => {
  const text = event.clipboardData.getData("text/plain");
  const isCell = target.dataset?.edit === "cell";
  const isElsewhere = target.matches?.("input, textarea") && !isCell && !target.closest(".new");
  if (isElsewhere || !["projects", "table", "tasks"].includes(page.tab) || !/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  typing = null;
  act({ do: "paste", texts: [text], ...(isCell ? about(target) : { name: page.tab }) });
});

function keyInCell(event, cell) {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key];
  if (event.key === "Escape") {
    [cell.value, typing] = [cell.defaultValue, null];
    forgive(cell);
  }
  if (!step) return;
  event.preventDefault();
  send(cell);
  const next = cell.closest("table").rows[cell.closest("tr").rowIndex + step]?.cells[cell.parentElement.cellIndex];
  next?.querySelector("input")?.select();
}

function keyOnTask(event, task) {
  const key = event.key.toLowerCase();
  const action = { arrowleft: "move", arrowright: "move", p: "pin", "+": "more", "=": "more", "-": "fewer" }[key];
  const step = { arrowup: -1, arrowdown: 1 }[key];
  const id = task.id;
  if (key === "enter" || key === " ") pick(task);
  else if (step && event.shiftKey) act({ do: step < 0 ? "earlier" : "later", ...about(task) });
  else if (step) {
    const tasks = [...document.querySelectorAll(".task")];
    tasks[tasks.indexOf(task) + step]?.focus();
  } else if (action) {
    const epoch = page.epoch;
    ask("do", () => {
      const own = epoch === page.epoch ? byId(id)?.closest(".bench") : null;
      const next = key === "arrowleft" ? own?.previousElementSibling : own?.nextElementSibling;
      const bench = action === "move" ? next : own;
      if (!bench) return null;
      const { key: moved, station: origin } = about(byId(id));
      return JSON.stringify({ do: action, key: moved, origin, station: about(bench).station });
    });
  } else return;
  event.preventDefault();
}

on("keydown", (event, target) => {
  const key = event.key.toLowerCase();
  if (event.altKey) return;
  if (event.ctrlKey || event.metaKey) {
    if (!byId("undo") || !"zy".includes(key) || target === typing) return;
    act({ do: key === "z" && !event.shiftKey ? "undo" : "redo" });
    event.preventDefault();
  } else if (target.matches("td > input[data-edit]:not([type=checkbox])")) keyInCell(event, target);
  else if (key === "escape") pick(null);
  else if (target.matches(".task")) keyOnTask(event, target);
});

function markTarget(element) {
  document.querySelector(".over")?.classList.remove("over");
  element?.classList.add("over");
}

on("pointerdown", () => (isPointerDown = true));
for (const name of ["pointerup", "pointercancel", "contextmenu"]) on(name, () => (isPointerDown = false));

on("dragstart", (event, target) => {
  if (!target.dataset?.key) return;
  dragged = about(target);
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
  const { key: onto, station } = about(target);
  if (dragged === null) upload({ projects: "anew", people: "matrix" }[page.tab] ?? "tasks", event.dataTransfer.files[0]);
  else if (station) act({ do: "move", key: dragged.key, origin: dragged.station, onto, station });
  endDrag();
});
on("dragend", endDrag);
on("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));

ask("view");
