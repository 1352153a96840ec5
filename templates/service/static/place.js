// The reader's place in a report, carried over to a new version of it.

const landmarks = (page) => [...page.querySelectorAll("main [id]")];

// An element without an id is known by the nearest one around it, and its number there.
function named(page, selector) {
  const counts = new Map();
  return [...page.querySelectorAll(selector)].map((element) => {
    const id = element.closest("[id]")?.id;
    counts.set(id, (counts.get(id) ?? 0) + 1);
    return [`${id}/${counts.get(id)}`, element];
  });
}

export function placeIn(view) {
  const page = view.document;
  const marks = landmarks(page)
    .filter((element) => element.checkVisibility?.() ?? true)
    .map((element) => [element.id, element.getBoundingClientRect().top])
    .sort((a, b) => Math.abs(a[1]) - Math.abs(b[1]));
  return {
    // Several, nearest first, in case the save removed the one being read.
    marks: view.scrollY ? marks.slice(0, 30) : [],
    scroll: view.scrollY,
    open: new Map(named(page, "details").map(([name, element]) => [name, element.open])),
    typed: new Map(named(page, "input").map(([name, element]) => [name, element.value])),
    sorted: new Map(named(page, "th").map(([name, element]) => [name, element.ariaSort])),
  };
}

export function returnTo(place, view) {
  const page = view.document;
  for (const [name, element] of named(page, "details")) {
    element.open = place.open.get(name) ?? element.open;
  }
  for (const [name, element] of named(page, "th")) {
    const order = place.sorted.get(name);
    for (let clicks = 0; order && element.ariaSort !== order && clicks < 2; clicks++) {
      element.querySelector("button")?.click();
    }
  }
  for (const [name, element] of named(page, "input")) {
    if (!place.typed.get(name)) continue;
    element.value = place.typed.get(name);
    element.dispatchEvent(new view.Event("input", { bubbles: true }));
  }
  const [id, top] = place.marks.find(([id]) => page.getElementById(id)) ?? [];
  const distance = id ? page.getElementById(id).getBoundingClientRect().top - top : place.scroll;
  view.scrollBy({ top: distance, behavior: "instant" });
}
