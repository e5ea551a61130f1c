/** What api-page.js puts on its page. */
declare var api: any;
