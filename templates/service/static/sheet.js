// Selecting a cell of the user's sheet, by mouse or keyboard, and fitting the controls to it.

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

let slots = []; // by row and column of the table; a merged cell fills several
let cursor = [0, 0];

function layOut() {
  const rows = all("#grid tbody tr");
  slots = rows.map(() => []);
  rows.forEach((row, top) => {
    let left = 0;
    for (const cell of all("td", row)) {
      while (slots[top][left]) left++;
      for (const line of slots.slice(top, top + cell.rowSpan)) {
        for (let step = 0; step < cell.colSpan; step++) line[left + step] = cell;
      }
    }
  });
}

// Only the scales and categories that the chosen role can have are offered.
function fitToRole({ elements: { role, scale, categories } }) {
  const offered = role.selectedOptions[0]?.dataset ?? {};
  const scales = offered.scales ? offered.scales.split(",") : [];
  for (const option of scale.options) {
    option.hidden = option.disabled = Boolean(option.value) && !scales.includes(option.value);
  }
  if (!scales.includes(scale.value)) scale.value = "";
  scale.hidden = scale.disabled = !scales.length;
  categories.hidden = categories.disabled = !("categories" in offered);
}

function showRole(form, role) {
  const [name, scale, categories, continued] = role ?? ["", "", [], false];
  const fields = form.elements;
  const options = [...fields.categories.options];
  const value = categories.join(" ");
  if (!options.some((option) => option.value === value)) {
    const words = categories.map((each) => options.find((option) => option.value === each).text);
    fields.categories.add(new Option(words.join(", "), value));
  }
  [fields.role.value, fields.scale.value, fields.categories.value] = [name, scale, value];
  fields.continued.value = continued ? "yes" : "";
  fitToRole(form);
}

function offer(kind, name) {
  const form = byId(`point-${kind}`);
  form.hidden = !name;
  form.elements.name.value = name || "";
  return form;
}

function fitControls(cell) {
  const grid = byId("grid").dataset;
  const { at, name } = cell.dataset;
  const [column, role, , words] = JSON.parse(grid.uses)[cell.dataset.use] ?? [];
  const header = column || (cell.matches(".figure") ? "" : name);
  const shown = { name, words, place: column ? `${at} · ${column}:` : `${at}:` };
  for (const part of all("[data-shows]")) {
    part.textContent = part.title = shown[part.dataset.shows] || part.dataset.otherwise || "";
  }
  showRole(offer("column", header), column ? role : null);
  showRole(offer("cell", name && !cell.matches(".heading") && `${grid.sheet}!${at}`), column ? null : role);
  const row = Number(cell.dataset.row);
  const known = JSON.parse(grid.headers).find(([first, last]) => first <= row && row <= last);
  const rows = known ?? [row, row + cell.rowSpan - 1];
  all("[name=value]", byId("point-header")).forEach((input, end) => (input.value = rows[end]));
  const [kind, scale] = role && !cell.matches(".heading, :has(.family)") ? role : [];
  offer("classes", scale === "class" && name);
  offer("statuses", kind === "status" && name);
  offer("causes", kind === "cause" && name);
  offer("groups", ["sif", "consequence"].includes(kind) && name);
  for (const form of all("#pointing form")) {
    form.action = `${form.action.split("?")[0]}?${new URLSearchParams({ sheet: grid.sheet, at })}`;
  }
  byId("hint").hidden = true;
  byId("selected").hidden = false;
}

function select(cell, focus) {
  for (const other of all("#grid [tabindex]")) {
    other.removeAttribute("tabindex");
    other.ariaSelected = null;
  }
  cell.tabIndex = 0;
  cell.ariaSelected = "true";
  if (slots[cursor[0]]?.[cursor[1]] !== cell) {
    const row = slots.findIndex((line) => line.includes(cell));
    cursor = [row, slots[row].indexOf(cell)];
  }
  fitControls(cell);
  if (focus) cell.focus({ preventScroll: true });
  cell.scrollIntoView({ block: "nearest", inline: focus ? "nearest" : "center" });
}

function move(from, [down, right]) {
  let [row, column] = cursor;
  while (slots[row]?.[column] === from) [row, column] = [row + down, column + right];
  if (!slots[row]?.[column]) return;
  cursor = [row, column];
  select(slots[row][column], true);
}

const cellAt = (address) => all("#grid td").find((cell) => cell.dataset.at === address);

function start() {
  for (const role of all("[name=role]")) fitToRole(role.form);
  if (!byId("grid")) return;
  layOut();
  slots[0][0].tabIndex = 0;
  const { row, column } = byId("grid").dataset;
  const wanted = all("#grid td").find(({ dataset }) => dataset.row === row && dataset.column === column);
  if (wanted) select(wanted, new URLSearchParams(location.search).has("at"));
  document.querySelector(".sheet-tabs [aria-current]").scrollIntoView({ block: "nearest" });
}

document.addEventListener("focusin", ({ target }) => {
  const cell = cellAt(target.closest(".question")?.querySelector("[data-at]")?.dataset.at);
  if (cell) select(cell, false);
  if (target.matches("#grid td:not([aria-selected])")) select(target, false);
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-at]");
  const cell = link ? cellAt(link.dataset.at) : event.target.closest("#grid td");
  if (!cell) return;
  event.preventDefault();
  select(cell, true);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && event.target.closest("#pointing")) {
    document.querySelector("#grid [tabindex]").focus();
  } else if (event.target.matches("#grid td") && event.key === "Enter") {
    event.preventDefault();
    all("#selected :is(select, input)").find((control) => control.offsetParent).focus();
  } else if (event.target.matches("#grid td") && event.key in STEPS) {
    event.preventDefault();
    move(event.target, STEPS[event.key]);
  }
});

document.addEventListener("change", ({ target }) => target.name === "role" && fitToRole(target.form));
document.addEventListener("refreshed", start);
start();
