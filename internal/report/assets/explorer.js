// Picking a flow, by the menus, the list, a burst or two nodes, and showing it everywhere.

const listedFlows = 12;
const listedBursts = 4;

const picker = document.getElementById("flow");
const [sourceMenu, destinationMenu] = document.querySelectorAll("#menus select");
let picked = {}; // a source and a flow from it; either may be undefined

const frameView = new FrameView(document.getElementById("frame"), ({ source, destination }) => {
  const carried = flows.filter(({ route }) => route.some((node, i) => node === source && route[i + 1] === destination));
  list(`Flows on the link ${arrowed([source, destination])}`, carried);
  pick(carried[0].source, carried[0].destination);
});

const topologyView = new TopologyView(document.getElementById("topology"), (node) => {
  if (!picked.flow && flowBetween(picked.source, node)) pick(picked.source, node);
  else pickSource(node);
});

function flowBetween(source, destination) {
  return flows.find((flow) => flow.source === source && flow.destination === destination);
}

function flowsFrom(source) {
  return flows.filter((flow) => flow.source === source);
}

function fillMenu(menu, nodes, chosen) {
  menu.replaceChildren(new Option("", ""), ...nodes.map((node) => new Option(names[node], node)));
  menu.value = chosen ?? "";
  menu.disabled = nodes.length === 0;
}

// list offers the heaviest of some flows as buttons.
function list(heading, offered) {
  const cut = offered.length > listedFlows ? `: the ${listedFlows} heaviest of ${grouped(offered.length)}` : "";
  picker.querySelector("h3").textContent = heading + (offered.length === 0 ? ": none" : cut);
  picker.querySelector(".choices").replaceChildren(...offered.slice(0, listedFlows).map(({ source, destination, route, packets }) =>
    html("button", { type: "button", value: linkId(source, destination), onclick: () => pick(source, destination) },
      arrowed(route), html("small", {}, quantity(packets, "packet")))));
}

function describeHop(id) {
  const { source, destination, packets } = links.get(id);
  const own = bursts.filter((burst) => burst.source === source && burst.destination === destination);
  const times = own.slice(0, listedBursts).map((burst) => `${slotsOf(burst)} on λ${burst.wavelength}`);
  if (own.length > listedBursts) times.push(`and ${grouped(own.length - listedBursts)} more`);
  return html("li", {}, `${arrowed([source, destination])} carries ${quantity(packets, "packet")} in all: ${times.join(", ")}`);
}

function describe(flow) {
  if (!flow) return [html("p", { class: "hint" }, "Pick a flow to light its route in the frame and the topology.")];
  const summary = `: ${quantity(flow.packets, "packet")} a frame, in ${quantity(flow.route.length - 1, "hop")}`;
  return [html("p", {}, html("strong", {}, arrowed(flow.route)), summary), html("ol", {}, hopsOf(flow.route).map(describeHop))];
}

function pick(source, destination) {
  const flow = flowBetween(source, destination);
  picked = { source, flow };
  sourceMenu.value = source ?? "";
  fillMenu(destinationMenu, flowsFrom(source).map((flow) => flow.destination).sort((a, b) => a - b), destination);
  document.getElementById("route").replaceChildren(...describe(flow));
  for (const button of picker.querySelectorAll(".choices button")) {
    button.setAttribute("aria-pressed", Number(button.value) === linkId(source, destination));
  }
  frameView.light(flow);
  topologyView.light(flow?.route ?? (source === undefined ? [] : [source]));
}

function pickSource(source) {
  if (source === undefined) list("Flows", flows);
  else list(`Flows from ${names[source]}`, flowsFrom(source));
  pick(source, undefined);
}

const chosenIn = (menu) => (menu.value === "" ? undefined : Number(menu.value));
sourceMenu.addEventListener("change", () => pickSource(chosenIn(sourceMenu)));
destinationMenu.addEventListener("change", () => pick(picked.source, chosenIn(destinationMenu)));
document.querySelector("[name=clear]").addEventListener("click", () => pickSource(undefined));

fillMenu(sourceMenu, [...names.keys()], undefined);
pickSource(undefined);
