// A table that does not fit the screen is shown as a list instead, with a block for each row,
// so that no column is cut off. The styles are under `.stacked` in book.css.
(() => {
  const PHONE = 600, TALL = 220; // pixels

  function label(table) {
    const headings = [...table.tHead.rows[0].cells].map(cell => cell.textContent.trim());
    for (const row of table.tBodies[0].rows) {
      [...row.cells].forEach((cell, k) => {
        cell.dataset.label = headings[k] ?? "";
        cell.classList.toggle("blank", !cell.textContent.trim());
      });
    }
  }

  function fit(table) {
    table.classList.remove("stacked");
    const cutOff = Math.max(table.scrollWidth, table.offsetWidth) > table.parentElement.clientWidth + 1;
    const cramped = innerWidth <= PHONE && table.tHead.rows[0].cells.length > 2
      && [...table.rows].some(row => row.offsetHeight > TALL);
    table.classList.toggle("stacked", cutOff || cramped);
  }

  addEventListener("load", async () => {
    const tables = [...document.querySelectorAll("article table")].filter(each => each.tHead && each.tBodies[0]);
    const fitAll = () => tables.forEach(fit);
    tables.forEach(label);
    fitAll();
    addEventListener("resize", fitAll);
    addEventListener("toggle", fitAll, true); // a table in a fold has no width until it opens
    await window.MathJax?.startup?.promise;
    fitAll();
  });
})();
