"use strict";
// Turns each list of states into a stepper. The two runs of a witness move together.
const MOVES = [
  { key: "Home", label: "First step", sign: "\u00ab", to: () => 0 },
  { key: "ArrowLeft", label: "Step back", sign: "\u2039", to: (at) => at - 1 },
  { key: "ArrowRight", label: "Step forwards", sign: "\u203a", to: (at) => at + 1 },
  { key: "End", label: "Last step", sign: "\u00bb", to: () => Infinity },
];
const movers = new Map();

function append(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

for (const stepper of document.querySelectorAll(".stepper")) {
  const runs = [...stepper.querySelectorAll(".states")];
  const last = Math.max(...runs.map((run) => run.children.length)) - 1;
  if (last < 1) continue;
  let at = 0;
  const move = (to) => {
    at = Math.max(0, Math.min(last, to(at)));
    slider.value = at;
    for (const run of runs) {
      run.querySelector(".current")?.classList.remove("current");
      run.children[Math.min(at, run.children.length - 1)].classList.add("current");
      run.parentNode.classList.toggle("ended", at >= run.children.length - 1);
    }
  };

  const controls = append(stepper, "div", { className: "controls" });
  for (const { key, label, sign, to } of MOVES) {
    const title = `${label} (${key.replace("Arrow", "")})`;
    append(controls, "button", { textContent: sign, title, ariaLabel: label, onclick: () => move(to) });
  }
  const slider = append(controls, "input", { type: "range", min: 0, max: last, ariaLabel: "Step" });
  slider.oninput = () => move(() => slider.valueAsNumber);
  append(controls, "span", { className: "keys", textContent: "\u2190 \u2192 to step" });
  const all = append(controls, "button", { className: "all", textContent: "All steps", ariaPressed: "false" });
  all.onclick = () => (all.ariaPressed = String(!stepper.classList.toggle("single")));

  runs.forEach((run) => (run.ariaLive = "polite"));
  Object.assign(stepper, { tabIndex: 0, role: "group", ariaLabel: "Steps of the machine" });
  stepper.prepend(controls);
  stepper.classList.add("single");
  movers.set(stepper, move);
  move(() => 0);
}

// The stepper on screen that has the focus, or else the one nearest the middle.
function stepperInView() {
  const offCentre = (stepper) => {
    const { top, bottom } = stepper.getBoundingClientRect();
    if (bottom <= 0 || top >= innerHeight || stepper.closest("details:not([open])")) return Infinity;
    return stepper.contains(document.activeElement) ? -1 : Math.abs(top + bottom - innerHeight);
  };
  const distances = [...movers.keys()].map((stepper) => [offCentre(stepper), stepper]);
  return distances.filter(([distance]) => distance < Infinity).sort(([a], [b]) => a - b)[0]?.[1];
}

document.addEventListener("keydown", (event) => {
  const wanted = MOVES.find(({ key }) => key === event.key);
  if (!wanted || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const stepper = stepperInView();
  if (!stepper || event.target.closest(".derivation")) return;
  if (!stepper.contains(event.target)) {
    // Home and End still scroll the page.
    if (!event.key.startsWith("Arrow")) return;
    stepper.focus({ preventScroll: true });
  }
  event.preventDefault();
  movers.get(stepper)(wanted.to);
});
