// Picks the screen from the address, so that the back button and a reload both work.
import {element, fill, link} from "./parts.js";
import {home, newIsland} from "./start.js";
import {island} from "./island.js";
import {sizes} from "./sizes.js";
import {compare, report, runs} from "./runs.js";

const TABS = {island: "Island and prices", sizes: "Try sizes", runs: "Runs"};
const SCREENS = {island, sizes, runs, report, compare};

async function show() {
  const [name, screen, ...rest] = location.hash.split("/").slice(1).map(decodeURIComponent);
  const page = element("div", {}, element("p", {role: "status"}, "Loading…"));
  const main = fill(document.getElementById("page"), page);
  document.getElementById("where").textContent = screen ? name : "";
  document.title = screen ? `${name} – islandkit` : "islandkit";
  fill(document.getElementById("tabs"), screen ? Object.entries(TABS).map(([tab, text]) =>
    element("a", {href: link(name, tab), "aria-current": tab === (screen in TABS ? screen : "runs") && "page"}, text)) : []);
  try {
    await (screen ? (SCREENS[screen] ?? island)(page, name, ...rest) : name ? newIsland(page) : home(page));
  } catch (error) {
    fill(page, element("h1", {}, "This cannot be shown"), element("p", {class: "failure", role: "alert"}, error.message));
  }
  main.focus({preventScroll: true});
}

addEventListener("hashchange", show);
show();
