// A card for each tuning: its work-precision curves, and its table.

const ROLES = { ours: "our best: ", published: "best published: ", fixed: "best with fixed steps: " };
const CURVE_COLOURS = [ACCENT, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#8a8f98", "#7b52c7"];
const curveColour = (k) => CURVE_COLOURS[k % CURVE_COLOURS.length];
const rowName = (row) => (ROLES[row.role] ?? "") + row.name;

// A run that has blown up would squeeze the others.
const curveOf = (row) => (row.rows ?? []).filter((point) => point.cost > 0 && point.global_error > 0 && point.global_error < 100);

function workPrecision(tuning) {
  const points = tuning.compared.flatMap(curveOf);
  if (!points.length) return html("p", { class: "note" }, "Nothing was measured on the test cases.");
  const costs = points.map((point) => point.cost);
  const accuracies = tuning.accuracy == null ? [] : [tuning.accuracy];
  const errors = logAxis([...accuracies, ...points.map((point) => point.global_error)], tuning.measure === "acceptance" ? "rejection" : "error");
  const plot = chart(500, 300, logAxis(costs, "cost"), errors);
  for (const accuracy of accuracies) {
    plot.line([[Math.min(...costs), accuracy], [Math.max(...costs), accuracy]], "var(--muted)", { "stroke-dasharray": "3 4", "stroke-width": 1 });
  }
  tuning.compared.forEach((row, k) => {
    plot.line(curveOf(row).map((point) => [point.cost, point.global_error]), curveColour(k), { class: "curve" });
    for (const point of curveOf(row)) {
      plot.dot(point.cost, point.global_error, curveColour(k), `${rowName(row)}: ${point.steps} steps, error ${figure(point.global_error, 3)}`, { r: 3 });
    }
  });
  return html("div", { class: "chart" }, plot.root);
}

function comparisonRow(row, k, tuning) {
  const cells = row.cost == null ? [row.outcome ?? "–", "–", "–"]
    : [(row.estimated ? "about " : "") + count(row.cost), row.cost_high == null ? "–" : `${count(row.cost_low)} to ${count(row.cost_high)}`, count(row.steps)];
  return html("tr", { class: k === tuning.winner_row ? "winner" : "" },
    html("td", { class: "text", title: rowName(row) }, html("span", { style: `color:${curveColour(k)}` }, "● "), rowName(row)),
    ...[...cells, count(row.cases)].map((text) => html("td", {}, text)));
}

function promiseOf(tuning) {
  const measured = (value) => (value == null ? "was not measured" : `was ${figure(value, 3)}`);
  if (tuning.measure === "acceptance") return `for accepted proposals. The rate of acceptance ${measured(tuning.acceptance)}.`;
  const subject = tuning.measure === "invariant" ? " of the invariants" : "";
  return `for an accuracy${subject} of ${figure(tuning.accuracy)}. The error ${measured(tuning.error)}.`;
}

function tuningCard(tuning) {
  const horizon = tuning.horizon > 1 ? ` over ${figure(tuning.horizon)} intervals of the model` : "";
  const interval = tuning.t_end ? ` up to t = ${figure(tuning.t_end)}` : horizon;
  const steps = tuning.adaptive ? `Adaptive steps with the tolerance ${figure(tuning.tolerance, 3)}, of pair` : `${count(tuning.steps)} steps of scheme`;
  const heading = html("tr", {}, html("th", { class: "text" }, "Scheme"), ...["Cost", "90% interval", "Steps", "Cases"].map((title) => html("th", {}, title)));
  return html("div", { class: "card tuning" },
    html("h3", {}, `tuning:${tuning.id} “${tuning.name}”${tuning.equation ? `: ${tuning.equation}` : ""}`),
    html("p", { class: "note" }, `${steps} #${tuning.best.id}${interval}, ${promiseOf(tuning)}` +
      `${tuning.kick ? ` ${tuning.kick} is the kick.` : ""} ${count(tuning.published_run)} published schemes were run.`),
    html("div", { class: "split" },
      html("table", {}, html("thead", {}, heading), html("tbody", {}, ...tuning.compared.map((row, k) => comparisonRow(row, k, tuning)))),
      workPrecision(tuning)));
}

byId("tunings-section").hidden = !data.tunings.length;
byId("tunings").append(...data.tunings.map(tuningCard));
byId("tunings-note").textContent = data.tuning_count > data.tunings.length ? `The latest ${data.tunings.length} of ${count(data.tuning_count)}.` : "";
