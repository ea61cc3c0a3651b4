// For the type check of the scripts. It covers their own names, calls and fields. What a selector finds or an
// event carries depends on the templates, so that is left untyped here and to the browser tests.

declare const Plotly: any;
declare const htmx: any;

interface ParentNode {
  querySelector(selectors: string): any;
  querySelectorAll(selectors: string): NodeListOf<any>;
}

interface Document {
  addEventListener(type: string, listener: (event: any) => void): void;
}

interface HTMLElement {
  addEventListener(type: string, listener: (event: any) => void): void;
}
