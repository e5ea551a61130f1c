/** What workbench.js puts on its page. */
declare var bench: any;
