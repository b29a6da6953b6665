// The way between the views. The address names one, so that the browser's back button works.
const views = Object.fromEntries([...document.querySelectorAll(".view")].map((view) => [view.id.replace("-view", ""), view]));
const contrastSections = [...views.changes.querySelectorAll(".contrast")];
const contrastControls = html("div", { class: "controls" });
let shownContrast = Number(views.overview.querySelector("[data-contrast]")?.dataset.contrast ?? 0);

function showContrast(place) {
  shownContrast = place;
  contrastSections.forEach((section, other) => { section.hidden = other !== place; });
  for (const select of contrastControls.querySelectorAll("select")) select.selectedIndex = place;
}

function route() {
  const [, asked = "overview", place] = location.hash.match(/^#([a-z]+)(?:-(\d+))?/) ?? [];
  const name = Object.hasOwn(views, asked) ? asked : "overview";
  for (const [other, view] of Object.entries(views)) view.classList.toggle("current", other === name);
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  tooltip.hidden = true;
  if (name === "changes") showContrast(place < contrasts.length ? Number(place) : shownContrast);
  if (name === "group") {
    const address = new URLSearchParams(location.hash.slice(1));
    showProtein(views.group, address.get("group"), address.get("feature"));
    views.group.querySelector("h2").focus();
  }
  if (asked === "warnings") document.getElementById(asked)?.scrollIntoView();
  else window.scrollTo(0, 0);
}

enlivenFigures();
show(views.proteins, answerBox, controls, tableBox);
relistAnew({ contrast: shownContrast });
show(contrastControls,
  contrasts.length > 1 && chooser("Contrast", contrasts.map(contrastName), shownContrast, (place) => { location.hash = `#changes-${place}`; }),
  html("button", { onclick: () => listChanges(shownContrast) }, `List all changed ${NOUN}`));
contrastSections[0]?.before(contrastControls);
document.querySelector(".tiles a[href='#proteins']").addEventListener("click", () => search(""));
document.querySelector("nav").append(searchBox);
window.addEventListener("hashchange", route);
route();
