  // Names reach this script only as the text of elements, and it writes them only as text.
  const byId = id => document.getElementById(id);
  const svg = document.querySelector("#picture svg"), drawn = JSON.parse(byId("picture").dataset.drawn);
  const names = [...byId("column").options].slice(1).map(option => option.textContent);
  const rows = [...byId("edges").tBodies[0].rows], columnRows = [...byId("columns").tBodies[0].rows];
  const endsOf = row => [+row.dataset.cause, +row.dataset.effect];
  const titleOf = row => endsOf(row).map(node => names[node]).join(` ${row.dataset.link} `) +
    (+row.dataset.lag ? ` at lag ${row.dataset.lag}` : "");
  const nodes = drawn.nodes.map(node => ({node, parts: []}));
  // In a series, one line of the picture stands for the rows of all lags.
  const lines = drawn.edges.map(ends => ({rows: rows.filter(row => `${endsOf(row)}` === `${ends}`), parts: []}));
  let chosenNode = null, chosenRows = [];

  function element(tag, text, onClick) {
    const made = Object.assign(document.createElement(tag), {textContent: text});
    if (onClick) made.addEventListener("click", onClick);
    return made;
  }

  function evidenceOf(row) {
    const list = element("dl", "");
    for (const head of [...byId("edges").tHead.rows[0].cells].slice(2)) {
      const text = row.cells[head.cellIndex].textContent;
      if (text) list.append(element("dt", head.textContent), element("dd", text));
    }
    const ends = [...new Set(endsOf(row))].map(node => element("button", `All of ${names[node]}`, () => choose(node, [])));
    return [element("h3", titleOf(row)), row.querySelector("figure")?.cloneNode(true) ?? "", list, ...ends];
  }

  function neighboursOf(node, own) {
    const links = own.map(row => element("button", titleOf(row), () => choose(null, [row])));
    const model = [...columnRows[node].cells].slice(1).map(cell => cell.textContent).join("; ");
    return [element("h3", names[node]), element("p", model), ...(links.length ? links : [element("p", "It has no edge.")])];
  }

  function update() {
    const least = +(byId("least")?.value ?? 0), sure = rows.filter(row => +row.dataset.sure >= least);
    const own = sure.filter(row => chosenNode === null || endsOf(row).includes(chosenNode));
    const lit = new Set(chosenRows.length ? chosenRows : own), litNodes = new Set([chosenNode, ...[...lit].flatMap(endsOf)]);
    const isAnyChosen = chosenNode !== null || chosenRows.length > 0, listed = new Set(own);
    for (const row of rows) row.hidden = !listed.has(row);
    for (const line of lines) for (const part of line.parts) {
      part.toggleAttribute("hidden", line.rows.every(row => +row.dataset.sure < least));
      part.classList.toggle("pale", !line.rows.some(row => lit.has(row)));
    }
    for (const {node, parts} of nodes) for (const part of parts) {
      part.classList.toggle("pale", isAnyChosen && !litNodes.has(node));
      part.classList.toggle("chosen", node === chosenNode && part.id.endsWith("box"));
    }
    byId("column").value = chosenNode ?? "";
    byId("count").textContent = `${own.length} of ${rows.length} edges` + (least ? `, at ${least} or more` : "");
    byId("details").replaceChildren(...(
      chosenRows.length ? chosenRows.flatMap(evidenceOf) : chosenNode !== null ? neighboursOf(chosenNode, own)
        : [element("p", "Click a column for its neighbours, or an edge for its evidence. Click beside them to see all.")]));
  }

  function choose(node, edgeRows) {
    [chosenNode, chosenRows] = [node, edgeRows];
    update();
  }

  function bringIntoView(node) {
    byId("explorer").scrollIntoView({block: "nearest"});
    const box = nodes.find(own => own.node === node)?.parts[0].getBoundingClientRect();
    const frame = byId("picture").getBoundingClientRect();
    if (box) byId("picture").scrollBy(box.x - frame.x - frame.width / 2, box.y - frame.y - frame.height / 2);
  }

  // From the whole picture in view, to a little above its natural size.
  const natural = svg.width.baseVal.value, shape = natural / svg.height.baseVal.value;
  const fitting = () => Math.min(natural, byId("picture").clientWidth - 2, (0.85 * innerHeight - 4) * shape);
  function zoom() {
    const frame = byId("picture"), before = svg.getBoundingClientRect().width;
    const width = fitting() * (1.25 * natural / fitting()) ** +byId("zoom").value;
    const [x, y] = [frame.scrollLeft + frame.clientWidth / 2, frame.scrollTop + frame.clientHeight / 2];
    Object.assign(svg.style, {width: `${width}px`, height: `${width / shape}px`});
    frame.scrollTo(x * width / before - frame.clientWidth / 2, y * width / before - frame.clientHeight / 2);
  }

  function showColumn(node) {
    choose(node, []);
    const readable = Math.log(0.75 * natural / fitting()) / Math.log(1.25 * natural / fitting());
    if (node !== null && +byId("zoom").value < readable) byId("zoom").value = readable;
    zoom();
    bringIntoView(node);
  }

  for (const part of svg.querySelectorAll("[id^=node-], [id^=edge-]")) {
    const [kind, place, role] = part.id.split("-"), owner = (kind === "node" ? nodes : lines)[place];
    owner.parts.push(part);
    part.classList.add("part");
    const title = document.createElementNS(svg.namespaceURI, "title");
    title.textContent = kind === "node" ? names[owner.node] : titleOf(owner.rows[0]);
    part.append(title);
    if (role === "line") {  // a thin line is hard to hit
      const wide = part.querySelector("path").cloneNode();
      wide.style.cssText = "fill: none; stroke: transparent; stroke-width: 7";
      part.append(wide);
    }
    part.addEventListener("click", event => {
      event.stopPropagation();
      choose(owner.node ?? null, owner.rows ?? []);
    });
  }
  byId("picture").addEventListener("click", () => choose(null, []));
  byId("column").addEventListener("change", event => showColumn(event.target.value === "" ? null : +event.target.value));
  byId("least")?.addEventListener("input", update);
  byId("zoom").addEventListener("input", zoom);
  for (const row of columnRows) {
    row.classList.add("part");
    row.addEventListener("click", () => showColumn(+row.dataset.node));
  }
  byId("controls").hidden = byId("details").hidden = false;
  update();
  zoom();
