import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["built/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-throw-literal": "error",
      "no-var": "error",
      "prefer-const": "error",
      // Users' text stays text.
      "no-restricted-properties": [
        "error",
        { property: "innerHTML" },
        { property: "outerHTML" },
        { property: "insertAdjacentHTML" },
      ],
    },
  },
  {
    files: ["site/**"],
    languageOptions: { globals: { ...globals.browser, ...globals.worker, ...globals.serviceworker, Go: "readonly" } },
  },
  // Tests run in Node and hand functions to the browser.
  { ignores: ["site/**"], languageOptions: { globals: { ...globals.node, ...globals.browser, api: "readonly" } } },
];
