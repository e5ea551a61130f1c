// The types of <mistara-viewer>. docs/embedding.md describes its attributes.

/** Pixels of the full-size picture: x to the right, y down. */
export type ViewerPoint = [x: number, y: number];

export interface ViewerLine {
  id: string;
  baseline: ViewerPoint[];
  polygon: ViewerPoint[];
  confidence: number;
  /** The transcription of a result that was given; may be empty. */
  text: string;
}

/** The `detail` of each event. Pages are counted from 1. No event bubbles. */
export interface ViewerEvents {
  /** `src` or `manifest` has been read. */
  ready: { pages: number; label: string };
  pagechange: { page: number; label: string };
  /** A page's lines have been found, read or corrected. They are in reading order. */
  result: { page: number; width: number; height: number; lines: ViewerLine[] };
  /** A person has changed a page. It follows the `result` of that change. */
  change: ViewerEvents["result"];
  selection: { page: number; id: string | null };
  error: { message: string };
}

export interface MistaraViewer extends Omit<HTMLElement, "addEventListener"> {
  /** The page in view, or 0 while there is none. */
  readonly page: number;
  readonly pageCount: number;
  goToPage(page: number): Promise<void>;
  /** Selects a line of the page in view once its lines are there, or none for null. */
  selectLine(id: string | null): Promise<void>;
  /**
   * A page in a format of the command line; "page" unless given. Unless it is named, the page is
   * that of the `result` or `change` event which is being handled, or else the one in view.
   */
  export(format?: string, options?: { page?: number }): Promise<Blob>;
  /** The page in view and its selected line as an encoded IIIF content state, or null without a manifest. */
  contentState(): Promise<string | null>;
  /** The host's own words, by the English ones. A text with {count} may have a form for each plural category. */
  words?: Record<string, string | Partial<Record<Intl.LDMLPluralRule, string>>>;
  addEventListener: (<Name extends keyof ViewerEvents>(
    type: Name,
    listener: (event: CustomEvent<ViewerEvents[Name]>) => void,
    options?: boolean | AddEventListenerOptions,
  ) => void) &
    HTMLElement["addEventListener"];
}

declare global {
  interface HTMLElementTagNameMap {
    "mistara-viewer": MistaraViewer;
  }
}
