// What the viewer calls lines, regions and formats.

import { t } from "../words.js";

/** @import { Region } from "../../result.js" */

/**
 * @param {Region} region
 * @param {number} index
 */
export const regionName = ({ type, kind }, index) => [t("Region {number}", { number: index + 1 }), type || kind].filter(Boolean).join(" · ");

/** @returns {Record<string, string>} */
export const formatNames = () =>
  ({
    page: "PAGE XML 2019 (OCR-D)",
    page2013: "PAGE XML 2013 (Transkribus)",
    alto: "ALTO (eScriptorium, kraken)",
    hocr: "hOCR",
    json: "JSON",
    iiif: t("IIIF annotations"),
    svg: t("SVG of the lines"),
    overlay: t("Picture with its lines"),
    labels: t("Ink, numbered by line (PNG)"),
    crops: t("A picture of each line (zip)"),
  });
