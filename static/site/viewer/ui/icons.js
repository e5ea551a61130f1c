// Line drawings on a grid of 20 by 20.

const paths = {
  add: "M10 4v12M4 10h12",
  all: "M3.5 6V3.5H6M9 3.5h2M14 3.5h2.5V6M16.5 9v2M16.5 14v2.5H14M11 16.5H9M6 16.5H3.5V14M3.5 11V9M7 8h6M7 12h6",
  back: "M12 5l-5 5 5 5",
  book: "M10 5.5C8.5 4 5.5 4 2.5 4.5v11c3-.5 6-.5 7.5 1 1.5-1.5 4.5-1.5 7.5-1v-11C14.5 4 11.5 4 10 5.5v11",
  check: "M4 10.5l4 4 8-9",
  close: "M5 5l10 10M15 5L5 15",
  doubt: "M5 17V3.5M5 4h10l-2.5 3.5L15 11H5",
  doubtfulPage: "M4.5 2.5h11v15h-11zM8 14V6.5h4.5L11.3 8.5l1.2 2H8",
  down: "M10 4v12M5.5 11.5L10 16l4.5-4.5",
  draw: "M3.5 16.5l1-4L13.5 3.5l3 3-9 9zM11.5 5.5l3 3",
  expand: "M12 3.5h4.5V8M16.5 3.5L11.5 8.5M8 16.5H3.5V12M3.5 16.5l5-5",
  export: "M10 3v10M6 9l4 4 4-4M4 16.5h12",
  fit: "M3.5 7V3.5H7M13 3.5h3.5V7M16.5 13v3.5H13M7 16.5H3.5V13",
  forward: "M8 5l5 5-5 5",
  grip: "M5 8h10M5 12h10",
  help: "M10 17.5a7.5 7.5 0 100-15 7.5 7.5 0 000 15zM7.8 8a2.2 2.2 0 113.3 1.9c-.7.4-1.1.9-1.1 1.6M10 14v.1",
  join: "M2 10h6M5.5 7l3 3-3 3M18 10h-6M14.5 7l-3 3 3 3",
  lasso: "M7 12.6C4.6 12 3 10.5 3 8.5 3 6 6.1 4 10 4s7 2 7 4.5-3.1 4.5-7 4.5H9M7 11a1.8 1.8 0 110 3.6A1.8 1.8 0 017 11zM7 14.6c0 1.5-1 2.4-2.5 2.4",
  learn: "M2 8l8-4 8 4-8 4zM5.5 10v3.5c2.5 2.3 6.5 2.3 9 0V10M18 8v5",
  menu: "M3.5 5.5h13M3.5 10h13M3.5 14.5h13",
  minus: "M4 10h12",
  more: "M4 10h.8M9.6 10h.8M15.2 10h.8",
  order: "M3.5 4.5L5 3.5V8M3.5 12.8c.5-1.3 3-1 2.7.7L3.5 16.5h3M10 6h7M10 14.5h7",
  pages: "M3.5 3.5h5v5.5h-5zM11.5 3.5h5v5.5h-5zM3.5 11.5h5V17h-5zM11.5 11.5h5V17h-5z",
  panel: "M3 5.5h7M14 5.5h3M12 3.5v4M3 14.5h3M10 14.5h7M8 12.5v4M3 10h14",
  polygon: "M3 8l5-4 9 2-1 8-7 2.5L4 14z",
  redo: "M12.5 4l4 4-4 4M16.5 8H8a4 4 0 000 8h3",
  region: "M3.5 4h13v12h-13zM6.5 8h7M6.5 12h7",
  reverse: "M4 7h12M13 4l3 3-3 3M16 13H4M7 10l-3 3 3 3",
  scissors: "M5.5 3.5a2.2 2.2 0 100 4.4 2.2 2.2 0 000-4.4zM5.5 12.1a2.2 2.2 0 100 4.4 2.2 2.2 0 000-4.4zM7.3 7L17 14.5M7.3 13L17 5.5",
  search: "M9 14.5a5.5 5.5 0 100-11 5.5 5.5 0 000 11zM13 13l4 4",
  select: "M5 3l10.5 6.5-4.8 1.3L8 15.8z",
  skip: "M5 5l5 5-5 5M14.5 5v10",
  sort: "M3 5h8M3 10h6M3 15h4M14.5 5v10.5M12 13l2.5 2.5L17 13",
  split: "M10 3v14M2.5 10h4.5M13 10h4.5",
  subtract: "M3.5 3.5h10V8H8v5.5H3.5zM11 11h5.5v5.5H11z",
  text: "M4.5 6V4h11v2M10 4v12M7.5 16h5",
  trash: "M4 6h12M8 6V3.5h4V6M5.5 6l.7 10.5h7.6L14.5 6",
  turn: "M16 10a6 6 0 11-2.2-4.6M14.5 2.5V6H11",
  undo: "M7.5 4l-4 4 4 4M3.5 8H12a4 4 0 010 8H9",
  up: "M10 16V4M5.5 8.5L10 4l4.5 4.5",
};

/** @typedef {keyof typeof paths} Icon */

/** @param {Icon} name */
export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const [svg, path] = [document.createElementNS(namespace, "svg"), document.createElementNS(namespace, "path")];
  path.setAttribute("d", paths[name]);
  svg.setAttribute("viewBox", "0 0 20 20");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg.append(path);
  return svg;
}
