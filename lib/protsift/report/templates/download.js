// Figures and the table as files. Nothing leaves the page: the browser saves what it already has.
function save(name, type, text) {
  const address = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href: address, download: name.replace(/[^\p{L}\p{N}.+-]+/gu, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

function offerAsSvg(figure) {
  const onclick = () => {
    const copy = figure.querySelector("svg").cloneNode(true);
    for (const added of copy.querySelectorAll(".hover")) added.remove();
    for (const link of copy.querySelectorAll("a")) link.replaceWith(...link.childNodes); // they lead into this page
    save(`${figure.dataset.name}.svg`, "image/svg+xml", `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(copy)}\n`);
  };
  figure.querySelector("figcaption").prepend(html("button", { class: "save", onclick }, "Save as SVG"));
  return figure;
}

const figureOf = (picture, name, ...caption) => offerAsSvg(html("figure", { "data-name": name }, picture, html("figcaption", {}, caption)));

// As protsift writes its tables: no cell can run as a formula, or break its row.
function cellOf(value) {
  if (typeof value === "number") return isKnown(value) ? String(Number(value.toPrecision(12))) : "";
  const isFormula = /^'*[=+\-@]/.test(value) && !/^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/.test(value);
  const text = `${isFormula ? "'" : ""}${value}`;
  return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// The columns of results.tsv for these rows. The samples are left out unless the page has them for every row.
function saveTable(listed) {
  const { names, columns } = data.results;
  const firstChange = columns.length + samples.name.length;
  const hasValues = listed.every((row) => placeOfValues.has(row));
  const header = [...names.slice(0, hasValues ? firstChange : columns.length), ...names.slice(firstChange, firstChange + (contrasts[0]?.ofProtein ? 5 : 4) * contrasts.length)];
  const line = (row) => [
    ...columns.map((values) => values[row]),
    ...(hasValues ? valuesOfRow(row) : []),
    ...contrasts.flatMap((one) => [one.change[row], one.rawP[row], one.p[row], callOf(one, row), ...(one.ofProtein ? [one.ofProtein[row]] : [])]),
  ];
  const text = [header, ...listed.map(line)].map((cells) => `${cells.map(cellOf).join("\t")}\n`).join("");
  save("results-filtered.tsv", "text/tab-separated-values", text);
}
