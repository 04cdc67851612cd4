// Making and filling elements. Text is only ever added as text, so a name cannot become markup.

const byId = id => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(child => child || child === 0));
  return made;
}

/** Fill a form with lists to choose from. A list that stays keeps its element, and so the keyboard's focus. */
function showLists(form, lists) {
  for (const label of [...form.children]) if (!lists.some(list => list.key === label.lastChild.name)) label.remove();
  lists.forEach(({ key, label, options, value, narrows }, place) => {
    const list = form.querySelector(`[name=${key}]`) ?? element("select", { name: key, id: `choose-${key}` });
    if (!list.parentNode)
      form.insertBefore(element("div", {}, element("label", { htmlFor: list.id }), list), form.children[place]);
    list.previousSibling.textContent = label;
    const offered = JSON.stringify(options);
    if (list.offered !== offered) list.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    Object.assign(list, { offered, value, className: narrows && value ? "set" : "" });
  });
}

/** Fill a group of radio buttons, which is hidden if it offers no choice. */
function showSwitch(name, values, chosen) {
  const group = byId(name);
  if (group.offered !== values.join()) {
    group.replaceChildren(
      ...values.map(value => element("label", {}, element("input", { type: "radio", name, value }), capital(value))),
    );
  }
  for (const input of group.elements) input.checked = input.value === chosen;
  Object.assign(group, { offered: values.join(), hidden: values.length < 2 });
}

/** Fill a table. Each column has a heading, a function from a row to its cell's content, and perhaps a class. */
function showTable(table, columns, rows, footer) {
  const line = row =>
    element(
      "tr",
      {},
      ...columns.map(({ cell, className = "" }, place) =>
        element(place ? "td" : "th", place ? { className } : { scope: "row" }, ...[cell(row)].flat()),
      ),
    );
  const headings = columns.map(({ heading, className = "" }) => element("th", { scope: "col", className }, heading));
  const body = element("tbody");
  for (const row of rows) body.append(line(row));
  table.replaceChildren(
    element("thead", {}, element("tr", {}, ...headings)),
    body,
    element("tfoot", {}, footer && line(footer)),
  );
}

/** Offer rows as a CSV file. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
function saveCsv(name, rows) {
  const field = value => {
    if (typeof value === "number") return known(value) ? `${Number(value.toFixed(2))}` : "";
    return value ? `"${(/^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) ? "'" : "") + value.replaceAll('"', '""')}"` : "";
  };
  const text = rows.map(row => `${row.map(field).join(",")}\r\n`).join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
