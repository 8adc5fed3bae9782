// A card for each tuning: its work-precision curves, and its table.

const ROLES = { ours: "our best: ", published: "best published: " };
const CURVE_COLOURS = [ACCENT, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#8a8f98", "#7b52c7"];
const curveColour = (k) => CURVE_COLOURS[k % CURVE_COLOURS.length];
const rowName = (row) => (ROLES[row.role] ?? "") + row.name;

// A run that has blown up would squeeze the others.
const curveOf = (row) => (row.rows ?? []).filter((point) => point.cost > 0 && point.global_error > 0 && point.global_error < 100);

function workPrecision(tuning) {
  const points = tuning.compared.flatMap(curveOf);
  if (!points.length) return html("p", { class: "note" }, "Nothing was measured on the test cases.");
  const costs = points.map((point) => point.cost);
  const plot = chart(500, 300, logAxis(costs, "cost"), logAxis([tuning.accuracy, ...points.map((point) => point.global_error)], "error"));
  plot.line([[Math.min(...costs), tuning.accuracy], [Math.max(...costs), tuning.accuracy]], "var(--muted)",
    { "stroke-dasharray": "3 4", "stroke-width": 1 });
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

function tuningCard(tuning) {
  const interval = tuning.t_end ? ` up to t = ${figure(tuning.t_end)}` : "";
  const error = tuning.error == null ? "was not measured" : `was ${figure(tuning.error, 3)}`;
  const heading = html("tr", {}, html("th", { class: "text" }, "Scheme"), ...["Cost", "90% interval", "Steps", "Cases"].map((title) => html("th", {}, title)));
  return html("div", { class: "card tuning" },
    html("h3", {}, `tuning:${tuning.id} “${tuning.name}”${tuning.equation ? `: ${tuning.equation}` : ""}`),
    html("p", { class: "note" }, `${count(tuning.steps)} steps of scheme #${tuning.best.id}${interval}, for an accuracy of ${figure(tuning.accuracy)}. ` +
      `The error ${error}.${tuning.kick ? ` ${tuning.kick} is the kick.` : ""} ${count(tuning.published_run)} published schemes were run.`),
    html("div", { class: "split" },
      html("table", {}, html("thead", {}, heading), html("tbody", {}, ...tuning.compared.map((row, k) => comparisonRow(row, k, tuning)))),
      workPrecision(tuning)));
}

byId("tunings-section").hidden = !data.tunings.length;
byId("tunings").append(...data.tunings.map(tuningCard));
byId("tunings-note").textContent = data.tuning_count > data.tunings.length ? `The latest ${data.tunings.length} of ${count(data.tuning_count)}.` : "";
