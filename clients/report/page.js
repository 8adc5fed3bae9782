// Fills the page from the data that splitopt put into it.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const COLOURS = ["#8a8f98", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#0072b2", "#cc79a7", "#7b52c7", "#8c6d31", "#c2364f"];
const ACCENT = "var(--accent)";

const figure = (x, digits = 4) => (x == null ? "–" : Math.abs(x) < 1e-3 && x ? x.toExponential(digits - 1) : String(Number(x.toPrecision(digits))));
const count = (n) => (n == null ? "–" : n.toLocaleString("en-US"));
const assumptions = (x) => [x.rkn && "RKN", x.vanishing && `${x.vanishing.join(" = ")} = 0`, x.small && `${x.small} small`,
  x.g && "gradients", x.epsilon && `(${x.generalized_order})`, x.epsilon && x.epsilon !== 1e-3 && `ε = ${x.epsilon}`,
  x.processed && "processed"].filter(Boolean);
const family = (x) => [`${x.operators} operators`, x.complex ? "complex" : "real", ...assumptions(x)].join(", ");
// Under a structure, the page shows the effective order and LEM unless it says otherwise.
const orderOf = (x) => x.effective_order ?? x.order;
const lemOf = (x) => x.effective_lem ?? x.lem;
const distinct = (values) => [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));
const worker = (entry) => entry.worker ?? entry;
const label = (entry) => entry.name ?? `#${entry.id}`;
const form = (entry) => entry.kind ?? (entry.composition > 1 ? "composition" : entry.symmetry === "none" ? "general" : entry.symmetry);
const definitions = (pairs) => pairs.map(([term, value]) => html("div", {}, html("dt", {}, term), html("dd", {}, value)));

function tabs(container, names, first, choose) {
  const press = (name) => {
    for (const button of container.children) button.setAttribute("aria-pressed", button.textContent === name);
    choose(name);
  };
  container.replaceChildren(...names.map((name) => html("button", { onclick: () => press(name) }, name)));
  press(first);
}

function bestByCost() {
  const structured = data.entries.filter((e) => e.effective_order && !e.kind).map((e) => ({ ...e, order: orderOf(e), lem: lemOf(e) }));
  const isBest = (x) => !structured.some((y) => y.lem < x.lem && y.flows === x.flows && y.order === x.order && family(y) === family(x));
  return [...data.best, ...structured.filter(isBest).sort((x, y) => x.flows - y.flows)];
}

const best = bestByCost();

function drawCosts(name) {
  const own = best.filter((x) => family(x) === name);
  const published = data.published.filter((x) => family(x) === name);
  const all = [...own, ...published], orders = distinct(all.map((x) => x.order));
  const plot = chart(1240, 400, linearAxis([0, ...all.map((x) => x.flows)], "cost in flows per step", 14, 1),
    logAxis(all.map((x) => x.lem), "LEM", 10));
  for (const x of published) plot.diamond(x.flows, x.lem, COLOURS[x.order - 1], `${x.name} (${x.source}): LEM ${figure(x.lem)}`);
  for (const order of orders) {
    const points = own.filter((x) => x.order === order);
    // The line joins the schemes that no cheaper one beats.
    const front = points.filter((x) => !points.some((y) => y.flows < x.flows && y.lem <= x.lem));
    plot.line(front.map((x) => [x.flows, x.lem]), COLOURS[order - 1]);
    for (const x of points) {
      const entry = data.entries.find((e) => (e.id === undefined ? e.name === x.name : e.id === x.id));
      plot.dot(x.flows, x.lem, COLOURS[order - 1], `${entry ? label(entry) : `#${x.id}`}: order ${order}, ${x.flows} flows, LEM ${figure(x.lem)}`,
        entry ? { class: "choosable", onclick: () => { choose(entry); byId("detail").scrollIntoView({ block: "nearest" }); } } : {});
    }
  }
  byId("cost-chart").replaceChildren(plot.root);
  byId("cost-legend").replaceChildren(
    ...orders.map((order) => html("span", {}, html("b", { style: `color:${COLOURS[order - 1]}` }, "● "), `order ${order}`)),
    html("span", {}, "◇ best published figure that we know"));
}

const LETTERS = "ABCDEF";

function flowsOf(scheme) {
  return scheme.sequence.map(([letter, x]) => [LETTERS.indexOf(letter), [x, 0].flat().map(Number)]);
}

// Two real operators walk from (0, 0) to (1, 1). Otherwise each operator's time gets a line of its own.
function staircase(scheme, isComplex) {
  const times = Array.from({ length: scheme.operators }, () => [[0, 0]]), walk = [[0, 0]];
  const flows = flowsOf(scheme).filter(([, [re, im]]) => re || im);
  for (const [op, [re, im]] of flows) {
    times.forEach((list, k) => list.push([list.at(-1)[0] + (k === op ? re : 0), list.at(-1)[1] + (k === op ? im : 0)]));
    walk.push([times[0].at(-1)[0], times[1].at(-1)[0]]);
  }
  const single = scheme.operators === 2 && !isComplex;
  const paths = single ? [walk] : isComplex ? times : times.map((list) => list.map(([re], i) => [i, re]));
  const labels = single ? ["time of A", "time of B"] : isComplex ? ["real part of time", "imaginary part"] : ["flows", "time"];
  const plot = chart(470, 290, ...labels.map((text, k) => linearAxis(paths.flat().map((point) => point[k]), text)));
  const colours = [ACCENT, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
  if (!isComplex) plot.line([[0, 0], paths[0].at(-1)], "var(--muted)", { "stroke-dasharray": "3 4", "stroke-width": 1 });
  paths.forEach((path, k) => {
    plot.line(path, colours[k]);
    path.forEach(([u, v], i) => plot.dot(u, v, colours[k], `after ${i} flows`, { r: 2.5 }));
  });
  byId("staircase").replaceChildren(plot.root);
  byId("staircase-note").replaceChildren(...(single ? ["Cumulative coefficients. The exact flow follows the diagonal."]
    : ["Cumulative coefficients of", ...paths.map((_, k) => html("b", { style: `color:${colours[k]}` }, ` ${LETTERS[k]}`))]));
}

let chosen = null, format = "python";

function choose(entry) {
  chosen = entry;
  byId("detail-title").textContent = `${label(entry)}: order ${orderOf(entry)}, ${worker(entry).flows} flows, ${[form(entry) + (entry.kind ? " pair" : ""), ...assumptions(entry)].join(", ")}`;
  staircase(worker(entry), entry.complex);
  byId("measures").replaceChildren(...definitions([
    ...(entry.effective_order ? [["Effective LEM", figure(entry.effective_lem, 7)], ["General order", String(entry.order)],
      ["Processor", entry.processor ? `${entry.processor.a.length} stages` : entry.processed ? "by splitopt export" : "–"]] : []),
    [entry.effective_order ? "General LEM" : "LEM", figure(entry.lem, 7)], ["Commutator norm", figure(entry.commutator_norm)], ["Next degree", figure(entry.next_lem)],
    ["Largest modulus", figure(entry.max_coefficient)], ["Sum of moduli", figure(entry.sum_moduli)], ["Least real part", figure(entry.min_real_part)],
    ["Merged flows", count(entry.merged_flows)], ["Stability limit", figure(entry.stability_limit)], ["Hits", count(entry.hits)], ["Seed", String(entry.seed ?? "–")]]));
  tabs(byId("formats"), Object.keys(entry.exports), format in entry.exports ? format : "json", (name) => {
    format = name;
    byId("export").textContent = entry.exports[name];
    byId("copy").textContent = "Copy";
  });
  for (const row of byId("ranking").tBodies[0].rows) row.classList.toggle("chosen", row.entry === entry);
}

async function copyExport() {
  getSelection().selectAllChildren(byId("export"));
  try {
    await navigator.clipboard.writeText(byId("export").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    byId("copy").textContent = "Press Ctrl+C";
  }
}

const COLUMNS = [
  ["Entry", (e) => e.name ?? e.id, (_, e) => label(e), "text"], ["Order", orderOf, String], ["Ops", (e) => e.operators, String],
  ["Flows", (e) => worker(e).flows, String], ["Form", (e) => [form(e), ...assumptions(e)].join(", ") + (e.complex ? ", ℂ" : ""), String, "text"],
  ["LEM", lemOf, figure], ["max |x|", (e) => e.max_coefficient, (x) => x.toFixed(2)],
  ["Σ |x|", (e) => e.sum_moduli, (x) => x.toFixed(2)], ["Hits", (e) => e.hits, count]];
const sorting = { column: 5, sign: 1 };

function drawRanking() {
  const text = byId("filter-text").value.toLowerCase(), [, key] = COLUMNS[sorting.column];
  const passes = (id, value) => !byId(id).value || byId(id).value === String(value);
  const shown = data.entries.filter((e) => passes("filter-order", orderOf(e)) && passes("filter-family", family(e)) &&
    passes("filter-kind", form(e)) && `${label(e)} #${e.id} ${worker(e).pattern}`.toLowerCase().includes(text));
  const compare = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b), "en", { numeric: true }));
  shown.sort((a, b) => sorting.sign * compare(key(a), key(b)) || lemOf(a) - lemOf(b));
  byId("ranking").tHead.replaceChildren(html("tr", {}, ...COLUMNS.map(([title, , , style], column) =>
    html("th", { class: style ?? "", "aria-sort": column !== sorting.column ? "none" : sorting.sign > 0 ? "ascending" : "descending" },
      html("button", { onclick: () => {
        Object.assign(sorting, { column, sign: column === sorting.column ? -sorting.sign : 1 });
        drawRanking();
      } }, title)))));
  byId("ranking").tBodies[0].replaceChildren(...shown.map((entry) => Object.assign(
    html("tr", { tabindex: 0, onclick: () => choose(entry), onkeydown: (event) => event.key === "Enter" && choose(entry) },
      ...COLUMNS.map(([, value, show, style]) => html("td", { class: style ?? "" }, show === figure ? figure(value(entry)) : show(value(entry), entry)))), { entry })));
  const total = data.schemes + data.pairs;
  byId("ranking-note").textContent = `${count(shown.length)} shown.` + (total > data.entries.length
    ? ` The page holds ${count(data.entries.length)} of ${count(total)} entries: the best of each class in turn. --limit takes more.` : "");
  if (shown.length) choose(shown.includes(chosen) ? chosen : shown[0]);
}

function setUpFilter(id, any, values, text = String) {
  byId(id).append(html("option", { value: "" }, any), ...distinct(values).map((value) => html("option", { value }, text(value))));
  byId(id).addEventListener("change", drawRanking);
}

function jobCharts(job) {
  const steps = job.discovery.flatMap(([starts, found], i) => [[starts, i ? job.discovery[i - 1][1] : 0], [starts, found]]);
  steps.push([job.starts, job.distinct]);
  const curve = chart(300, 190, logAxis(steps.map(([starts]) => starts), "starts", 5), linearAxis([0, job.distinct], "distinct", 4, 1));
  curve.line(steps, ACCENT);
  const bins = chart(300, 190, logAxis(job.distribution.flatMap(([from, to]) => [from, to]), "LEM", 5),
    linearAxis([0, ...job.distribution.map(([, , n]) => n)], "entries", 4, 1));
  for (const [from, to, n] of job.distribution) bins.bar(from, to, n, ACCENT, `${count(n)} from ${figure(from, 2)} to ${figure(to, 2)}`);
  return html("div", { class: "pair-of-charts chart" }, curve.root, bins.root);
}

function jobCard(job) {
  const evidence = job.paths ? ` By homotopy; the list is ${job.paths.complete ? "complete, by numerical evidence" : "not known to be complete"}.`
    : job.good_turing ? ` Chance that the next fresh find is new: ${figure(job.good_turing, 2)}.` : "";
  return html("div", { class: "card job" },
    html("h3", {}, `Job ${job.job}${job.name ? ` “${job.name}”` : ""}: ${job.summary}`),
    html("p", { class: "note" }, `${job.state}; ${count(job.starts)} starts, ${count(job.distinct)} distinct, best LEM ${figure(job.best_figure, 7)}.${evidence}`),
    job.distribution.length ? jobCharts(job) : html("p", {}, "Nothing found."));
}

byId("title").textContent = data.archive;
document.title = `splitopt: ${data.archive}`;
byId("totals").append(...definitions([["Schemes", count(data.schemes)], ["Pairs", count(data.pairs)],
  ...(data.job_count ? [["Jobs", count(data.job_count)], ["Starts", count(data.starts)], ["CPU seconds", figure(data.cpu_seconds, 3)]] : [])]));
byId("empty").hidden = data.entries.length > 0;
byId("ranking-section").hidden = !data.entries.length;
byId("jobs-section").hidden = !data.jobs.length;
tabs(byId("families"), distinct([...best, ...data.published].map(family)), family(best[0] ?? data.published[0]), drawCosts);
setUpFilter("filter-order", "Any order", data.entries.map(orderOf), (order) => `order ${order}`);
setUpFilter("filter-family", "Any family", data.entries.map(family));
setUpFilter("filter-kind", "Any form", data.entries.map(form));
byId("filter-text").addEventListener("input", drawRanking);
byId("copy").addEventListener("click", copyExport);
drawRanking();
byId("jobs").append(...data.jobs.map(jobCard));
byId("jobs-note").textContent = data.job_count > data.jobs.length ? `The latest ${data.jobs.length} of ${count(data.job_count)}.` : "";
byId("sources").tHead.append(html("tr", {}, ...["Family", "Order", "Flows", "LEM", "Scheme", "Source"].map((title) => html("th", {}, title))));
byId("sources").tBodies[0].append(...data.published.map((x) =>
  html("tr", {}, ...[family(x), x.order, x.flows, figure(x.lem, 6), x.name, x.source].map((value) => html("td", {}, String(value))))));
byId("footer").textContent = `Written by splitopt ${data.version}. The LEM is a proxy for the error: "splitopt trial" measures it on real equations.`;
