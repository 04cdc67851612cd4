// The top of the page, and what each control does. Every control only changes the address, and the page follows that.

let choice, view;

function showChoices() {
  const { scope, slice } = choice;
  const narrowing = column => {
    const { [column]: chosen = "", ...others } = slice,
      names = namesOf(scope, column, select(scope, others)).sort(byName);
    const options = [["", "All"], ...names.map(name => [name, shownName(column, name)])];
    return { key: column, label: columnName(scope, column), options, value: chosen, narrows: true };
  };
  showLists(
    byId("choices"),
    [
      SCOPES.length > 1 && {
        key: "scope",
        label: "Scope",
        options: SCOPES.map(({ name }) => [name, SCOPE_NAMES[name]]),
        value: scope.name,
      },
      scope.scenarios.length > 1 && {
        key: "scenario",
        label: "Scenario",
        options: scope.scenarios.map(name => [name, name]),
        value: choice.scenario,
      },
      ...COLUMNS.filter(column => new Set(scope.labels[column]).size > 1).map(narrowing),
    ].filter(Boolean),
  );

  const splits = choice.splits.map(column => [column, columnName(scope, column)]);
  const periods = [12, STEPS[choice.step]]
    .flatMap(months => periodsOf(scope, months))
    .filter(period => period[0] >= view.periods[0].period[0]);
  const named = new Map(
    [...periods, ...(choice.periodKey ? [choice.period] : [])].map(period => [periodKey(period), periodName(period)]),
  );
  showLists(
    byId("part-choices"),
    [
      splits.length && {
        key: "split",
        label: "Split by",
        options: splits.length > 1 ? [...splits, ["series", "All of these"]] : splits,
        value: choice.split,
      },
      {
        key: "order",
        label: "Order by",
        options: view.comparisons.map(one => [one.key, one.label]),
        value: view.comparison.key,
      },
      view.comparison.key !== "error" && {
        key: "period",
        label: "Period",
        options: [["", "Next 12 months"], ...named],
        value: choice.periodKey,
      },
    ].filter(Boolean),
  );

  showSwitch("step", choice.steps, choice.step);
  showSwitch("measure", Object.keys(scope.values), choice.measure);
  byId("history").checked = choice.history;
  byId("history-choice").hidden = !view.hasOlder;
}

function showTitle() {
  const { scope, slice } = choice,
    narrowed = COLUMNS.filter(column => column in slice && column !== "product");
  const tires = `${slice.product ?? "all"} tires`,
    scenario = choice.scenario === scope.scenarios[0] ? "" : ` (${choice.scenario})`;
  byId("title").textContent =
    `${SCOPE_NAMES[scope.name]}: ${choice.measure === "amount" ? "value of " : ""}${tires}${scenario}`;
  byId("trail").replaceChildren(
    ...narrowed.map(column => {
      const name = shownName(column, slice[column]),
        link = element("a", { href: addressOf(choice, { [column]: null }) }, name);
      link.setAttribute("aria-label", `${columnName(scope, column)} ${name}: remove`);
      return link;
    }),
  );
  const missing = choice.missing.map(([key, name]) => `${key} “${name}”`).join(", ");
  byId("notice").textContent =
    missing && `The address asks for ${missing}, which this run does not have here. The page is shown without that.`;
}

/** Show the next 12 months, the next calendar year, and how the last run compares. */
function showFigures() {
  const { whole } = view,
    next = [choice.scope.open, 12],
    year = [12 * (yearOf(next[0]) + 1), 12];
  const ahead = (title, period, earlier) => {
    const value = whole.now(period),
      change = percent(value, whole.now([period[0] - 12, 12])),
      range = between(whole.range(period), brief);
    return known(value) && [title, count(value), change && `${change} on ${earlier}`, range && `90%: ${range}`];
  };
  const [value, before] = [whole.now(next), whole.lastRun(next)];
  const error = view.comparisons.find(one => one.key === "error"),
    miss = error && compared(error, whole);
  const tiles = [
    ahead(`12 months from ${monthName(next[0])}`, next, "the last 12"),
    ahead(`Year ${periodName(year)}`, year, yearOf(next[0])),
    known(value - before) && [
      "Since the last run",
      percent(value, before) || signed(value - before),
      "for the next 12 months",
      `${lastRunName(choice)}: ${brief(before)}`,
    ],
    known(miss?.change) && [
      "Error of the last run",
      percent(miss.after, miss.before) || signed(miss.change),
      `in ${periodName(error.period)}`,
      `${brief(miss.after)} against ${brief(miss.before)} actual`,
    ],
  ];
  byId("figures").replaceChildren(
    ...tiles
      .filter(Boolean)
      .map(([title, figure, ...notes]) =>
        element(
          "div",
          {},
          element("dt", {}, title),
          element("dd", { className: "figure" }, figure),
          ...notes.filter(Boolean).map(note => element("dd", {}, note)),
        ),
      ),
  );
}

/** Say why the chart has no range, or return "" if it has one. */
function whyNoRange() {
  const bounds = choice.scope.bounds?.values[choice.measure],
    { row } = view.whole;
  if (view.periods.some(period => known(period.range[0]))) return "";
  if (!bounds) return "This run has no ranges for these figures.";
  if (row === undefined && !choice.slice.product) return "Ranges are by product: choose one to see its range.";
  if (row === undefined) return "The run has no range for this slice, and the ranges of its parts cannot be added up.";
  if (row < bounds[0].shape[1]) return `The run has no range for this figure by ${choice.step}.`;
  return "The range of this small slice is left out to keep the page small. The table ranges has it.";
}

/** Say why anything that a reader would expect in the chart is not there. */
function remarks() {
  const { scope } = choice,
    { periods } = view;
  const end = periods.at(-1).period;
  return [
    whyNoRange(),
    periods.some(row => !known(row.value)) && "An amount is left blank where some of its tires have no price.",
    periods.some(row => row.status.endsWith("estimated")) &&
      "The estimated past is the model's figure, in whole or in part, where there are no records.",
    view.lacksSplit && "The last run was not split in this way, so it is not shown.",
    scope.edges.at(-1) - end[0] - end[1] >= 12 && "Choose Year to see further ahead.",
  ]
    .filter(Boolean)
    .join(" ");
}

function show() {
  const focused = document.activeElement,
    [wasInParts, wasInEvents] = ["parts", "events"].map(id => byId(id).contains(focused));
  choice = readChoice(location.hash);
  view = viewOf(choice);
  showChoices();
  showTitle();
  showFigures();
  showChart(choice, view, choosePeriod);
  byId("remarks").textContent = remarks();
  showPeriods(choice, view);
  showParts(choice, view, false);
  showEvents(choice, view, false);
  if (!focused.isConnected) byId(wasInParts ? "parts-title" : "title").focus({ preventScroll: true });
  if (wasInEvents) scrollTo({ top: 0 });
  document.body.dataset.shown = location.hash;
}

function go(changes) {
  location.hash = addressOf(choice, changes);
}

/** List the parts for a period of the chart, or for the next 12 months again if it was chosen already. */
function choosePeriod(period) {
  const order = view.comparison.key === "error" ? null : choice.asked.get("order"); // an error has its own months
  go({ period: periodKey(period) === choice.periodKey ? null : periodKey(period), order });
}

document.addEventListener("change", ({ target }) =>
  go(target.id === "history" ? { history: target.checked && "all" } : { [target.name]: target.value }),
);
byId("parts").addEventListener("click", ({ target }) => {
  if (!target.closest("a") && getSelection().isCollapsed) target.closest("tr")?.querySelector("a")?.click();
});
byId("more-parts").addEventListener("click", () => {
  showParts(choice, view, true);
  byId("parts").tBodies[0].rows[PARTS_SHOWN].querySelector("a")?.focus();
});
byId("more-events").addEventListener("click", () => {
  showEvents(choice, view, true);
  byId("events-title").focus({ preventScroll: true });
});
byId("save-periods").addEventListener("click", () => savePeriods(choice, view));
byId("save-parts").addEventListener("click", () => saveParts(choice, view));
addEventListener("hashchange", show);

byId("waiting").remove();
document.querySelector("main").hidden = false;
show();
