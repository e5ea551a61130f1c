// Pages of letter-like marks with a PAGE file, for tests that must know where each line is whatever the model finds.
// @ts-nocheck

import { writeFile } from "node:fs/promises";
import path from "node:path";
import { crc32, deflateSync } from "node:zlib";

/** A grey PNG. `grey` gives the value of each pixel. */
export function greyPNG(width, height, grey) {
  const rows = Buffer.alloc((width + 1) * height);
  for (let y = 0; y < height && grey; y++) for (let x = 0; x < width; x++) rows[y * (width + 1) + 1 + x] = grey(x, y);
  const word = (value) => Buffer.from([24, 16, 8, 0].map((shift) => value >>> shift));
  const chunk = (type, body) => Buffer.concat([word(body.length), Buffer.from(type), body, word(crc32(body, crc32(type)))]);
  const header = Buffer.concat([word(width), word(height), Buffer.from([8, 0, 0, 0, 0])]);
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), chunk("IHDR", header), chunk("IDAT", deflateSync(rows, { level: 1 })), chunk("IEND", Buffer.alloc(0))]);
}

/** @typedef {{ id: string, left: number, right: number, y: number, text?: string, reversed?: boolean, confidence?: number }} Row `y` is that of its baseline. */

/**
 * @param {Row[]} rows
 * @returns {(x: number, y: number) => number} The grey of each pixel.
 */
export function inkOf(rows, width, height) {
  const pixels = new Uint8Array(width * height).fill(236);
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const dot = (x, y) => [0, 1].forEach((row) => pixels.fill(40, (Math.round(y) + row) * width + Math.round(x), (Math.round(y) + row) * width + Math.round(x) + 2));
  for (const { left, right, y } of rows) {
    // A letter is most of a slanted bowl, and some have a stem above or below it.
    for (let x = left; x + 10 < right; ) {
      const [across, start, kind] = [3 + 2 * random(), 7 * random(), random()];
      for (let angle = start; angle < start + 5.2; angle += 0.1) dot(x + across * (1 + Math.cos(angle)) - Math.sin(angle), y - 7 + 5.5 * Math.sin(angle));
      for (let step = 0; step < 18 && kind < 0.35; step++) dot(x + step / 8, y - step + (kind < 0.1 ? 6 : -3));
      x += 2 * across + 2.5 + (random() < 0.18 && x + 40 < right ? 9 : 0);
    }
  }
  return (x, y) => pixels[y * width + x];
}

export const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");

/** @param {Record<string, Row[]>} regions By their ids. */
export function pageXML(image, regions, width, height) {
  const box = (left, top, right, bottom) => `<Coords points="${left},${top} ${right},${top} ${right},${bottom} ${left},${bottom}"/>`;
  const line = ({ id, left, right, y, text, reversed, confidence }) => {
    const ends = [`${left},${y}`, `${right},${y}`];
    const baseline = `<Baseline points="${(reversed ? ends.reverse() : ends).join(" ")}"${confidence ? ` conf="${confidence}"` : ""}/>`;
    return `<TextLine id="${id}">${box(left, y - 24, right, y + 10)}${baseline}${text ? `<TextEquiv><Unicode>${escaped(text)}</Unicode></TextEquiv>` : ""}</TextLine>`;
  };
  const region = ([id, rows]) => {
    const [lefts, rights, ys] = ["left", "right", "y"].map((field) => rows.map((row) => row[field]));
    return `<TextRegion id="${id}">${box(Math.min(...lefts) - 10, Math.min(...ys) - 30, Math.max(...rights) + 10, Math.max(...ys) + 14)}\n${rows.map(line).join("\n")}\n</TextRegion>`;
  };
  return `<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Metadata><Creator>a test</Creator><Created>2020-01-01T00:00:00</Created><LastChange>2020-01-01T00:00:00</LastChange></Metadata>
<Page imageFilename="${escaped(image)}" imageWidth="${width}" imageHeight="${height}">
${Object.entries(regions).map(region).join("\n")}
</Page>
</PcGts>`;
}

export const size = { width: 1000, height: 1000 };
/** The baseline of a row, counted from 1. */
export const yOf = (row) => 40 + 44 * row;

/** @returns {Row[]} With the ids a1, a2 and so on for the prefix "a". */
export const column = (prefix, left, right, count, more = () => ({})) =>
  Array.from({ length: count }, (_, index) => ({ id: prefix + (index + 1), left, right, y: yOf(index + 1), ...more(index + 1) }));

export const twoColumns = (count = 8) => ({ left: column("a", 120, 465, count), right: column("b", 535, 880, count) });

/**
 * Writes a picture and its PAGE file, and returns their paths.
 * @param {Record<string, Row[]>} regions What the file says.
 * @param {Record<string, Row[]>} [ink] What the picture shows, if the file is wrong.
 */
export async function writePage(folder, name, regions, ink = regions, { width, height } = size) {
  const [picture, xml] = [name, `${name.replace(/\.(png|jpg|tif)$/, "")}.xml`].map((file) => path.join(folder, file));
  await writeFile(picture, greyPNG(width, height, inkOf(Object.values(ink).flat(), width, height)));
  await writeFile(xml, pageXML(name, regions, width, height));
  return [picture, xml];
}
