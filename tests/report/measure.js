// Every label that is clipped, lies on another, leaves its box or is struck by a line.
() => {
  const faults = [];
  let count = 0;
  const common = (a, b) => Math.min(
    Math.min(a.right, b.right) - Math.max(a.left, b.left),
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
  const inside = (a, b) => a.left >= b.left - 0.6 && a.right <= b.right + 0.6
    && a.top >= b.top - 0.6 && a.bottom <= b.bottom + 0.6;
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const measured = (selector) => [...svg.querySelectorAll(selector)]
      .map((element) => [element, element.getBoundingClientRect()]);
    const texts = measured("text"), boxes = measured("rect");
    const marks = measured("path.barrier, path.icon, path.step, path.cross");
    const lines = measured("path.line, path.axis, path.curve");
    count += texts.length;
    texts.forEach(([text, box], place) => {
      const fault = (what) => faults.push(`${svg.ariaLabel}: "${text.textContent}" ${what}`);
      if (!inside(box, frame)) fault("is clipped");
      for (const [other, its] of texts.slice(place + 1)) {
        if (common(box, its) > 0.6) fault(`lies on "${other.textContent}"`);
      }
      for (const [, its] of boxes) if (common(box, its) > 0.6 && !inside(box, its)) fault("leaves its box");
      for (const [, its] of marks) if (common(box, its) > 1.6) fault("lies on a barrier");
      if (text.previousElementSibling?.matches(".symbol")) return;
      if (boxes.some(([rect, its]) => rect.matches(".card") && inside(box, its))) return;
      for (const [line, its] of lines) {
        if (common(box, its) < -1) continue;
        const toLine = line.getScreenCTM().inverse();
        for (let x = box.left + 1; x < box.right - 1; x += 2) {
          const point = new DOMPoint(x, (box.top + box.bottom) / 2).matrixTransform(toLine);
          if (line.isPointInStroke(point)) return fault("is struck by a line");
        }
      }
    });
    boxes.forEach(([, box], place) => {
      if (!inside(box, frame)) faults.push(`${svg.ariaLabel}: a box is clipped`);
      if (boxes.slice(place + 1).some(([, its]) => common(box, its) > 2.1)) {
        faults.push(`${svg.ariaLabel}: two boxes overlap`);
      }
    });
  }
  return { faults, count };
}
