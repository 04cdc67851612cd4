// The reader's choice, which lives in the address after the #. What it leaves out has a default.

/** Return the choice that an address asks for. `missing` lists what this run does not have. */
function readChoice(hash) {
  const asked = new URLSearchParams(hash.slice(1)),
    missing = [];
  const pick = (key, offered, otherwise = offered[0]) => {
    if (offered.includes(asked.get(key))) return asked.get(key);
    if (asked.has(key)) missing.push([key, asked.get(key)]);
    return otherwise;
  };
  const name = pick(
      "scope",
      SCOPES.map(scope => scope.name),
    ),
    scope = SCOPES.find(scope => scope.name === name);
  const slice = {};
  for (const column of COLUMNS) {
    if (!asked.has(column) || (column === "product" && asked.get(column) === "all")) continue;
    const name = pick(column, namesOf(scope, column, select(scope, slice)), null);
    if (name !== null) slice[column] = name;
  }
  if (!("product" in slice) && asked.get("product") !== "all") slice.product = mainProduct(scope, slice);

  const steps = Object.keys(STEPS).filter(step => periodsOf(scope, STEPS[step]).length);
  const periods = steps.flatMap(step => periodsOf(scope, STEPS[step])),
    key = pick("period", periods.map(periodKey), "");
  const series = select(scope, slice),
    splits = COLUMNS.filter(column => namesOf(scope, column, series).length > 1);
  return {
    asked,
    missing,
    scope,
    slice,
    series,
    steps,
    splits,
    scenario: pick("scenario", scope.scenarios),
    measure: pick("measure", Object.keys(scope.values)),
    step: pick("step", steps, steps.at(scope.name === "market" ? -1 : 0)),
    history: asked.get("history") === "all",
    periodKey: key,
    period: periods.find(period => periodKey(period) === key) ?? [scope.open, 12],
    split:
      asked.get("split") === "series" && splits.length > 1
        ? "series"
        : (splits.find(column => column === asked.get("split")) ?? splits[0]),
  };
}

/** Return the product with the most tires in a slice. The page opens on one, since every range is of one product. */
function mainProduct(scope, slice) {
  const all = [scope.edges[0], scope.edges.at(-1) - scope.edges[0]];
  const tires = product => total(scope, unpack(scope.values.tires), select(scope, { ...slice, product }), all);
  return namesOf(scope, "product", select(scope, slice)).sort((one, other) => tires(other) - tires(one))[0];
}

/** Return the address of a choice with some keys changed. A key that is null or "" goes back to its default. */
function addressOf(choice, changes) {
  const asked = new URLSearchParams(choice.asked);
  for (const [key] of choice.missing) asked.delete(key);
  asked.set("scope", choice.scope.name);
  asked.set("product", choice.slice.product ?? "all");
  for (const [key, value] of Object.entries(changes)) value ? asked.set(key, value) : asked.delete(key);
  if ("product" in changes && !changes.product) asked.set("product", "all");
  if ("scope" in changes) for (const [key] of readChoice(`#${asked}`).missing) asked.delete(key);
  return `#${asked}`;
}
