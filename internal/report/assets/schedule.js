// The schedule, arranged for looking things up.

const { names } = data;
const linkId = (source, destination) => source * names.length + destination;
const hopsOf = (route) => route.slice(1).map((node, i) => linkId(route[i], node));
const arrowed = (nodes) => nodes.map((node) => names[node]).join(" → ");

// Flows come heaviest first, and bursts in order of time.
const flows = data.flows
  .map(([packets, ...route]) => ({ packets, route, source: route[0], destination: route.at(-1) }))
  .sort((a, b) => b.packets - a.packets);
const bursts = data.bursts
  .map(([source, destination, wavelength, start, length]) => ({ source, destination, wavelength, start, end: start + length }))
  .sort((a, b) => a.start - b.start);

// links holds, by id, each pair of nodes that has a burst, with its packets a frame.
const links = new Map();
for (const { source, destination, start, end } of bursts) {
  const id = linkId(source, destination);
  if (!links.has(id)) links.set(id, { source, destination, packets: 0 });
  links.get(id).packets += end - start;
}

// retunesOf returns when the device that serves a lane of bursts changes
// wavelength, if it starts as soon as it is free. A retune across the end of the
// frame comes as two parts.
function retunesOf(lane) {
  return lane.flatMap((burst, i) => {
    const next = lane[(i + 1) % lane.length];
    if (next.wavelength === burst.wavelength) return [];
    const end = Math.min(burst.end + data.tuning, next.start + (i + 1 === lane.length ? data.frame : 0));
    return [[burst.end, Math.min(end, data.frame)], [0, end - data.frame]]
      .filter(([start, end]) => start < end)
      .map(([start, end]) => ({ start, end, from: burst.wavelength, to: next.wavelength }));
  });
}

// lanesBy returns a lane for each value of a burst's "wavelength", "source" or "destination".
function lanesBy(field) {
  const labels = field === "wavelength" ? Array.from({ length: data.wavelengths }, (_, i) => `λ${i}`) : names;
  const lanes = labels.map((label) => ({ label, bursts: [], retunes: [] }));
  for (const burst of bursts) lanes[burst[field]].bursts.push(burst);
  if ({ source: data.transmittersTune, destination: data.receiversTune }[field]) {
    for (const lane of lanes) lane.retunes = retunesOf(lane.bursts);
  }
  return lanes;
}

const slotsOf = ({ start, end }) => (end - start === 1 ? `slot ${start}` : `slots ${start}–${end - 1}`);
