/**
 * A scrolling list that makes only the rows near the view, as a book may have thousands.
 * Its style sheet gives `--row-height`, and may give `--column-width`, in pixels.
 * @template Item
 */
export class VirtualList {
  /** @type {Item[]} */ items = [];
  /** @type {Map<Item, HTMLElement>} */ rows = new Map();
  /** The index of an item that has its row even when it is out of view. */
  pinned = -1;
  #element;
  #hooks;

  /**
   * @param {HTMLElement} element
   * @param {{ create(item: Item): HTMLElement, update(row: HTMLElement, item: Item, index: number): void, drop?(row: HTMLElement, item: Item): void }} hooks
   */
  constructor(element, hooks) {
    this.#element = element;
    this.#hooks = hooks;
    element.classList.add("virtual");
    element.addEventListener("scroll", () => this.render());
    new ResizeObserver(() => this.render()).observe(element);
  }

  get #grid() {
    const style = getComputedStyle(this.#element);
    const columns = Math.max(1, Math.floor(this.#element.clientWidth / (parseFloat(style.getPropertyValue("--column-width")) || Infinity)));
    return { columns, height: parseFloat(style.getPropertyValue("--row-height")) };
  }

  render() {
    const [element, { columns, height }, { items }] = [this.#element, this.#grid, this];
    element.style.setProperty("--height", `${Math.ceil(items.length / columns) * height}px`);
    const first = Math.max(0, Math.floor(element.scrollTop / height) - 2) * columns;
    const last = element.clientHeight && Math.min(items.length, (Math.ceil((element.scrollTop + element.clientHeight) / height) + 2) * columns);
    const indices = Array.from({ length: Math.max(0, last - first) }, (_, offset) => first + offset);
    if (last > 0 && items[this.pinned] && !indices.includes(this.pinned)) indices[this.pinned < first ? "unshift" : "push"](this.pinned);

    const old = this.rows;
    this.rows = new Map(indices.map((index) => [items[index], old.get(items[index]) ?? this.#hooks.create(items[index])]));
    for (const [item, row] of old) {
      if (this.rows.has(item)) continue;
      row.remove();
      this.#hooks.drop?.(row, item);
    }
    indices.forEach((index, place) => {
      const row = /** @type {HTMLElement} */ (this.rows.get(items[index]));
      if (element.children[place] !== row) element.insertBefore(row, element.children[place]);
      Object.assign(row.style, { top: `${Math.floor(index / columns) * height}px`, insetInlineStart: `${(100 * (index % columns)) / columns}%`, width: `${100 / columns}%` });
      row.setAttribute("aria-posinset", String(index + 1));
      row.setAttribute("aria-setsize", String(items.length));
      this.#hooks.update(row, items[index], index);
    });
  }

  /**
   * Scrolls to an item. scrollIntoView would scroll an embedding page too.
   * @param {number} index
   */
  reveal(index) {
    this.pinned = index;
    this.render();
    if (index < 0) return;
    const [element, { columns, height }] = [this.#element, this.#grid];
    const top = Math.floor(index / columns) * height;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + height - element.clientHeight));
    this.render();
  }

  /**
   * The place of a point of the window in a list of one column: 2.5 is the middle of the third row.
   * @param {number} y
   */
  placeAt(y) {
    return (y - this.#element.getBoundingClientRect().top + this.#element.scrollTop) / this.#grid.height;
  }
}
