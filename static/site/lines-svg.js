// Draws a page's lines as SVG, where there is no canvas: in the plug-ins, and in the viewer until its canvas has arrived.

/** @import { Point, Result } from "./result.js" */

const colours = ["#1769d2", "#0f8a6a"];

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * A group in the page's pixels, which holds a group for each line. Its title is the line's text.
 * @param {Result} result
 */
export function drawLines({ lines }) {
  /** @param {Point[]} points */
  const shape = (points) => ({ points: points.join(" "), "vector-effect": "non-scaling-stroke" });
  const group = svg("g", { "stroke-linejoin": "round" });
  lines.forEach(({ id, text, polygon, baseline }, index) => {
    const colour = colours[index % colours.length];
    group.appendChild(svg("g", { "data-line": id })).append(
      ...(text ? [svg("title", {}, text)] : []),
      svg("polygon", { ...shape(polygon), fill: colour, "fill-opacity": 0.14, stroke: colour, "stroke-opacity": 0.5 }),
      svg("polyline", { ...shape(baseline), fill: "none", stroke: "#14407a", "stroke-opacity": 0.8 }),
    );
  });
  return group;
}
