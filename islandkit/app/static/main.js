// Picks the screen from the address, so that the back button and a reload both work.
import {element, fill, link} from "./parts.js";
import {home} from "./home.js";
import {newStudy} from "./start.js";
import {island} from "./island.js";
import {sizes} from "./sizes.js";
import {plan} from "./plan.js";
import {compare, runs} from "./runs.js";

const TABS = {island: "Plant and prices", sizes: "Try sizes", plan: "Plan a day", runs: "Runs"};
const SCREENS = {island, sizes, plan, runs, compare};

async function show() {
  const [name, screen, ...rest] = location.hash.split("/").slice(1).map(decodeURIComponent);
  const page = element("div", {}, element("p", {role: "status"}, "Loading…"));
  const main = fill(document.getElementById("page"), page);
  document.getElementById("where").textContent = screen ? name : "";
  document.title = screen ? `${name} – islandkit` : "islandkit";
  fill(document.getElementById("tabs"), screen ? Object.entries(TABS).map(([tab, text]) =>
    element("a", {href: link(name, tab), "aria-current": tab === (screen in TABS ? screen : "runs") && "page"}, text)) : []);
  main.focus({preventScroll: true});
  try {
    await (screen ? (SCREENS[screen] ?? runs)(page, name, ...rest) : name ? newStudy(page, name.replace(/^new-?/, "")) : home(page));
  } catch (error) {
    fill(page, element("h1", {}, "This cannot be shown"), element("p", {class: "failure", role: "alert"}, error.message));
  }
}

// A browser would leave the page, to show a file that is dropped where nothing takes it.
addEventListener("dragover", event => event.preventDefault());
addEventListener("drop", event => {
  if (!event.dataTransfer.types.includes("Files") || event.defaultPrevented) return;
  event.preventDefault();
  document.querySelector(".actions.fixed .failure")?.replaceChildren("That file was not taken. Drop it on the card that it is for.");
});
addEventListener("hashchange", show);
show();
