// Points, in the preview, at the column whose role is being chosen.

function point(choice) {
  for (const cell of document.querySelectorAll(".pointed")) cell.classList.remove("pointed");
  const places = choice?.dataset.places.split(" ") ?? [];
  const cells = places.flatMap((place) => [...document.querySelectorAll(`[data-${place}]`)]);
  for (const cell of cells) cell.classList.add("pointed");
  if (!cells.length) return;
  const preview = cells[0].closest(".preview");
  const offset = cells[0].getBoundingClientRect().left - preview.getBoundingClientRect().left;
  preview.scrollLeft += offset - preview.clientWidth / 2;
  if (innerWidth > 860) cells[0].scrollIntoView({ block: "nearest", inline: "nearest" });
}

const pointAtFirst = () => point(document.querySelector(".column.unclear"));

document.addEventListener("focusin", ({ target }) => {
  if (target.closest(".column")) point(target.closest(".column"));
});
document.addEventListener("refreshed", pointAtFirst);
pointAtFirst();
