export const STYLE: string = `
:root {
  color-scheme: light dark;
  --page: #ffffff; --panel: #f6f8fa; --rule: #d0d7de; --ink: #1f2328; --muted: #59636e;
  --lit: #0860ca; --lit-fill: #ddf4ff; --own: #0860ca; --own-ink: #ffffff; --last: #d1570d;
  --s2: #1a7f37; --s3: #8250df; --s4: #9a6700; --s5: #cf222e;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0d1117; --panel: #161b22; --rule: #363d47; --ink: #e6edf3; --muted: #9ba5b0;
    --lit: #58a6ff; --lit-fill: #122a47; --own: #79c0ff; --own-ink: #0d1117; --last: #ffa657;
    --s2: #56d364; --s3: #d2a8ff; --s4: #e3b341; --s5: #ff7b72;
  }
}
.s2 { --status: var(--s2); }
.s3 { --status: var(--s3); }
.s4 { --status: var(--s4); }
.s5 { --status: var(--s5); }

* { box-sizing: border-box; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--lit); outline-offset: 1px; }
body {
  display: grid; grid-template: auto minmax(0, 1fr) / 20rem minmax(0, 1fr); height: 100vh; margin: 0;
  background: var(--page); color: var(--ink); font: 0.875rem/1.45 Helvetica, Arial, "Liberation Sans", sans-serif;
}
a[href] { color: var(--lit); }
.badge { padding: 0 0.35em; border-radius: 5px; background: var(--status); color: var(--page); font-weight: bold; }

header {
  grid-column: 1 / -1; display: flex; flex-wrap: wrap; gap: 0 1rem; align-items: baseline;
  padding: 0.5rem 0.75rem; border-bottom: 1px solid var(--rule); background: var(--panel);
}
h1 { margin: 0; font-size: 1rem; }
#state { margin: 0; color: var(--muted); }
#state.live { color: var(--s2); }
#state.bad { color: var(--s5); font-weight: bold; }

nav { display: flex; flex-direction: column; border-right: 1px solid var(--rule); }
#controls {
  display: grid; grid-template-columns: 1fr 1fr; gap: 0.5rem; padding: 0.6rem 0.75rem;
  border-bottom: 1px solid var(--rule); white-space: nowrap;
}
#controls div { display: grid; }
select { width: 100%; min-height: 1.6rem; font: inherit; }
#empty { margin: 0.75rem; color: var(--muted); }
#list { overflow-y: auto; }
#list label {
  position: relative; display: flex; gap: 0.45rem; align-items: baseline; padding: 0.4rem 0.75rem;
  border-bottom: 1px solid var(--rule);
}
#list input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; appearance: none; cursor: pointer; outline-offset: -2px; }
#list label:hover { background: var(--panel); }
#list label:has(:checked) { background: var(--lit-fill); box-shadow: inset 4px 0 var(--lit); }
#list bdi { flex: 1; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
#list b, time { font-size: 0.75rem; }
time, small { color: var(--muted); }

main { padding: 0.75rem 1rem; overflow-y: auto; }
h2 { margin: 0; font-size: 1.15rem; overflow-wrap: anywhere; }
small { margin-left: 0.5rem; font-size: 0.8rem; font-weight: normal; }
#reason { margin: 0.35rem 0; font-size: 0.95rem; }
#spec { white-space: nowrap; }
#legend { display: flex; flex-wrap: wrap; gap: 0 1.2rem; margin: 0; padding: 0; list-style: none; color: var(--muted); font-size: 0.8rem; }
#legend li::before {
  content: ""; display: inline-block; box-sizing: border-box; width: 1.3rem; height: 0.75rem; margin-right: 0.35rem;
  border: 1px solid var(--lit); border-radius: 3px; background: var(--lit-fill); vertical-align: -1px;
}
#legend .own::before { background: var(--own); }
#legend .last::before { border: 3px solid var(--last); }

#canvas { margin: 0.4rem 0; overflow-x: auto; }
#graph { display: block; min-width: 54rem; max-width: 76rem; font-size: 12px; }
#graph path { fill: none; stroke: var(--rule); stroke-width: 1.2; stroke-linejoin: round; }
#graph rect { fill: var(--page); stroke: var(--rule); }
#graph text { fill: var(--muted); dominant-baseline: central; }
#graph .phase { fill: var(--ink); font-weight: bold; text-transform: capitalize; }
#graph .note { font-size: 11px; text-anchor: end; }
#graph .end text { font-size: 11px; text-anchor: middle; }
#graph path.lit { stroke: var(--lit); stroke-width: 2.5; }
#graph .lit rect { fill: var(--lit-fill); stroke: var(--lit); }
#graph .lit text { fill: var(--ink); }
#graph .own rect { fill: var(--own); }
#graph .own text { fill: var(--own-ink); }
#graph .last rect { stroke: var(--last); stroke-width: 3; }
#graph .end.lit rect { fill: var(--status); stroke: var(--status); }
#graph .end.lit text { fill: var(--page); font-weight: bold; }

table { width: 100%; max-width: 76rem; border-collapse: collapse; }
caption { padding: 0.4rem 0.5rem; font-weight: bold; text-align: left; }
th, td { padding: 0.2rem 0.5rem; border-top: 1px solid var(--rule); text-align: left; }
th:last-child, td:last-child { text-align: right; white-space: nowrap; }
tr.own { background: var(--lit-fill); }

@media (max-width: 50rem) {
  body { display: block; height: auto; }
  nav { max-height: 50vh; border-right: 0; border-bottom: 1px solid var(--rule); }
  th:nth-child(2), td:nth-child(2) { display: none; }
  th, td { padding-inline: 0.2rem; font-size: 0.8rem; }
}
`;
