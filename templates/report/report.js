"use strict";
(() => {
  const words = document.body.dataset;
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const FILTER_FROM_ROWS = 8;

  // A page margin cannot read the document, so the footer's text goes through a property.
  const quoted = [...words.running].map((sign) => `\\${sign.codePointAt(0).toString(16)} `);
  document.documentElement.style.setProperty("--running", `"${quoted.join("")}"`);

  function sortKey(cell) {
    const text = cell.textContent.trim();
    if (cell.dataset.order) return Number(cell.dataset.order);
    if (!text) return null;
    if (!cell.classList.contains("n")) return text;
    const number = parseFloat(text.replace(",", ".").replace("∞", "Infinity"));
    return Number.isNaN(number) ? null : number;
  }

  function compare(first, second, direction) {
    if (first === null || second === null) return (first === null) - (second === null);
    if (typeof first === "number" && typeof second === "number") {
      return direction * ((first > second) - (first < second));
    }
    return direction * collator.compare(first, second);
  }

  function sortBy(header) {
    const body = header.closest("table").tBodies[0];
    const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const keyed = [...body.rows].map((row) => [sortKey(row.cells[header.cellIndex]), row]);
    keyed.sort((first, second) => compare(first[0], second[0], direction));
    body.replaceChildren(...keyed.map(([, row]) => row));
  }

  function addFilter(frame, rows) {
    const label = document.createElement("label");
    const input = document.createElement("input");
    const count = document.createElement("output");
    const line = document.createElement("div");
    input.type = "search";
    input.addEventListener("input", () => {
      const wanted = input.value.toLowerCase().split(/\s+/).filter(Boolean);
      for (const row of rows) {
        const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
        row.hidden = !wanted.every((word) => text.includes(word));
      }
      const shown = rows.filter((row) => !row.hidden).length;
      count.value = wanted.length ? `${shown} / ${rows.length}` : "";
    });
    label.append(words.filter, input);
    line.className = "filter";
    line.append(label, count);
    frame.before(line);
  }

  function enhance(frame) {
    const table = frame.querySelector("table");
    const rows = [...table.tBodies[0].rows];
    if (rows.length >= FILTER_FROM_ROWS) addFilter(frame, rows);
    if (rows.length < 2) return;
    for (const header of table.tHead.rows[0].cells) {
      const button = document.createElement("button");
      button.append(...header.childNodes);
      header.append(button);
    }
  }

  // A site has thousands of small tables: those in a chapter wait until it comes near.
  const nearing = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      nearing.unobserve(target);
      target.querySelectorAll(".table").forEach(enhance);
    }
  }, { rootMargin: "1500px" });
  document.querySelectorAll(".many article").forEach((chapter) => nearing.observe(chapter));
  document.querySelectorAll(".table:not(.many article *)").forEach(enhance);

  document.addEventListener("click", (event) => {
    const header = event.target.closest(".table th");
    if (header?.querySelector("button")) sortBy(header);
  });
})();
