// The report of a join: it puts the figures and the tables together, for one group at a time.

// The main one first, and then by size.
const sizeOf = (number) => (number === data.main ? Infinity : data.groups[number].length);
const numbers = [...data.groups.keys()].filter((number) => data.groups[number].length > 0).sort((a, b) => sizeOf(b) - sizeOf(a));

function describe() {
  element("verdict").textContent = `${counted(report.scans.length, "scan")} in ${counted(report.groups, "group")}`;
  element("verdict").className = report.groups === 1 ? "aligned" : "ambiguous";
  document.title = `Registration report: ${element("verdict").textContent}`;
  const note = (text) => append(element("notes"), "li", `${text[0].toUpperCase()}${text.slice(1)}.`);
  if (report.interrupted) note("the join was stopped before its end");
  report.warnings.forEach(note);
  report.scans.forEach((scan, at) => scan.fault && note(`scan ${at}, ${nameOf(at)}: ${scan.fault}`));
  for (const { source, target, reason } of report.needed) note(`a link from ${nameOf(source)} to ${nameOf(target)} is needed, but ${reason}`);
  for (const { name, fault } of report.control) if (fault) note(`the control point ${name} was left out: ${fault}`);
  for (const { name, scan, fault } of report.marks) if (fault) note(`the mark ${name} in ${nameOf(scan)} was left out: ${fault}`);
  for (const number of numbers) element("group").add(new Option(`${number} (${counted(data.groups[number].length, "scan")})`));
  element("groups").hidden = numbers.length < 2;
  fillList("settings", [["Program", `pcl_concave ${data.version}`], ...data.settings]);
}

// All but the model can be shown without WebGL.
function modelView() {
  try {
    return new ModelView("model");
  } catch (error) {
    element("hint").textContent = `The 3D view needs WebGL: ${error.message}`;
    return null;
  }
}

function showGroup(number, view) {
  const group = new Group(number), section = new Section(group);
  const cut = new Sheet("section", 380, (sheet) => section.paint(sheet));
  const plan = new Sheet("plan", 560, (sheet) => paintPlan(sheet, group, section), ({ x, y }) => {
    if (!section.isLevel) moveTo(new THREE.Vector3(x, y, 0), null);
  });
  const drawBoth = () => [cut, plan].forEach((sheet) => sheet.draw());
  const refit = () => {
    cut.fit(section.bounds());
    drawBoth();
  };
  const moveTo = (place, scans) => {
    section.passThrough(place);
    section.scans = scans;
    refit();
  };
  element("position").oninput = element("thickness").oninput = drawBoth;
  element("cut").oninput = element("direction").oninput = () => {
    const pivot = section.middle().addScaledVector(section.along, cut.middle.x).addScaledVector(section.up, cut.middle.y);
    section.turn();
    moveTo(pivot, section.scans);
  };
  plan.fit(new THREE.Box2().setFromPoints([group.box.min, group.box.max, ...group.scans.map((scan) => group.stationOf(scan))]));
  refit();

  summarise(group, number === data.main);
  listControl(group);
  listLinks(group, (link) => {
    moveTo(group.middleOf(link), [link.source, link.target]);
    element("section").scrollIntoView({ block: "center" });
  });
  listScans(group, (scan) => view?.highlight(scan));
  listMarks(group);
  view?.show(group);
}

describe();
if (numbers.length > 0) {
  const view = modelView();
  element("group").onchange = () => showGroup(numbers[element("group").selectedIndex], view);
  element("group").onchange();
}
