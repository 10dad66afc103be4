// The switch between weightings, and the search for a node. Follows explorer.js in one script.
function showWeighting() {
  const number = document.querySelector("#weighting input:checked").value;
  for (const part of document.querySelectorAll("[data-weightings]")) {
    part.hidden = !part.dataset.weightings.split(" ").includes(number);
  }
  explorer.weighting = Number(number);
  drawGraphon();
}

function findNode(finder) {
  const mostFound = 5;
  const wanted = finder.querySelector("input").value.trim().toLowerCase();
  const nodes = [...finder.nextElementSibling.querySelectorAll("bdi")].map((node) => ({
    name: node.firstChild?.textContent.trim() ?? "",
    block: node.closest("tbody").dataset.block,
  }));
  const found = nodes
    .filter(({ name }) => name.toLowerCase().includes(wanted))
    .sort((one, other) => one.name.length - other.name.length);
  const said = found.slice(0, mostFound).map(({ name, block }) => `${name} is in block ${block}`);
  if (found.length > mostFound) said.push(`${found.length - mostFound} more match`);
  const answer = said.join("; ") || "No node named here matches";
  finder.querySelector("output").textContent = wanted && `${answer}.`;
}

for (const input of document.querySelectorAll("#weighting input")) input.disabled = false;
byId("weighting").addEventListener("change", showWeighting);
showWeighting();

for (const finder of document.querySelectorAll(".finder")) {
  finder.hidden = false;
  finder.addEventListener("input", () => findNode(finder));
}
