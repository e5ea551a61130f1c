// assets.js is written with the site, by the Go package server. It holds the
// addresses that depend on a file's content.

/** A file whose address changes with its content. */
export interface Asset {
  url: URL;
  /** Its SHA-256 checksum, as the `integrity` option of fetch wants it. */
  integrity: string;
  bytes: number;
}

export interface Model extends Asset {
  /** The file's name without ".onnx". */
  name: string;
  /** The method that it was made for. */
  method: string;
}

export const engine: Asset;
export const reader: Asset;
export const trainer: Asset | null;
/** Null in a build without the viewer's canvas. */
export const viewer: Asset | null;
/** PDFium and its loader, for the first PDF file. Null in a build that was made without npm. */
export const pdfium: Asset | null;
export const pdfiumScript: Asset | null;
/** The first is "default". The first of each method is that method's default. */
export const models: Model[];
/** The methods for which a model has to be fetched. */
export const methodsWithModel: string[];
