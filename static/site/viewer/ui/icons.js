// Line drawings on a grid of 20 by 20.

const paths = {
  add: "M10 4v12M4 10h12",
  back: "M12 5l-5 5 5 5",
  close: "M5 5l10 10M15 5L5 15",
  doubt: "M5 17V3.5M5 4h10l-2.5 3.5L15 11H5",
  down: "M10 4v12M5.5 11.5L10 16l4.5-4.5",
  draw: "M3.5 16.5l1-4L13.5 3.5l3 3-9 9zM11.5 5.5l3 3",
  expand: "M12 3.5h4.5V8M16.5 3.5L11.5 8.5M8 16.5H3.5V12M3.5 16.5l5-5",
  export: "M10 3v10M6 9l4 4 4-4M4 16.5h12",
  fit: "M3.5 7V3.5H7M13 3.5h3.5V7M16.5 13v3.5H13M7 16.5H3.5V13",
  forward: "M8 5l5 5-5 5",
  help: "M10 17.5a7.5 7.5 0 100-15 7.5 7.5 0 000 15zM7.8 8a2.2 2.2 0 113.3 1.9c-.7.4-1.1.9-1.1 1.6M10 14v.1",
  join: "M2 10h6M5.5 7l3 3-3 3M18 10h-6M14.5 7l-3 3 3 3",
  minus: "M4 10h12",
  pages: "M3.5 3.5h5v5.5h-5zM11.5 3.5h5v5.5h-5zM3.5 11.5h5V17h-5zM11.5 11.5h5V17h-5z",
  panel: "M3 5.5h7M14 5.5h3M12 3.5v4M3 14.5h3M10 14.5h7M8 12.5v4M3 10h14",
  redo: "M12.5 4l4 4-4 4M16.5 8H8a4 4 0 000 8h3",
  reverse: "M4 7h12M13 4l3 3-3 3M16 13H4M7 10l-3 3 3 3",
  select: "M5 3l10.5 6.5-4.8 1.3L8 15.8z",
  split: "M10 3v14M2.5 10h4.5M13 10h4.5",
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
