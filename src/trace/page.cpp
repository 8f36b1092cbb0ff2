#include "trace/page.hpp"

#include "files/escape.hpp"

namespace hqrrp::cli {
namespace {

// Everything is sized by the window, so that the page fills a projector without scrolling.
constexpr const char* kStyle = R"css(
html { font: min(1.42vw, 2.55vh)/1.35 system-ui, sans-serif; color: #14181f; background: white; }
body { margin: 0; padding: .7rem 1.2rem; height: 100vh; box-sizing: border-box; display: grid;
  gap: .5rem 1.2rem; grid-template: auto minmax(0, 1fr) auto auto / auto minmax(0, 1fr); }
header, footer, #note { grid-column: 1 / 3; }
header, footer { display: flex; gap: 1rem; align-items: baseline; }
footer { align-items: center; gap: .5rem; }
h1 { margin: 0; font-size: 1.5rem; white-space: nowrap; }
#subject { flex: 1; color: #4a5160; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
#where { font-weight: 600; white-space: nowrap; }
aside { display: flex; flex-direction: column; gap: .8rem; min-width: 27rem; }
#code { margin: 0; padding: 0; list-style: none; font-family: Georgia, serif; white-space: nowrap; }
#code li { padding: .2rem .6rem; border-left: .3rem solid transparent; }
#code .loop { padding-left: 1.7rem; }
#code .update { padding-left: 1.7rem; background: #f0f2f5; }
#code [aria-current] { background: #ffe27a; border-color: #14181f; }
sub, sup { font-size: .68em; line-height: 0; }
#invariant { contain: inline-size; padding: .45rem .9rem; border-left: .3rem solid #00795a; background: #e3f5ee; }
#invariant.open { border-color: #8a909c; background: #f0f2f5; color: #4a5160; }
#invariant.failed { border-color: #c00; background: #fde4e4; }
#predicate { font-family: Georgia, serif; }
#note { font-size: 1.1rem; min-height: 1.5rem; }
svg { width: 100%; height: 100%; text-anchor: middle; }
svg text { dominant-baseline: central; }
button { font: inherit; padding: .25rem .8rem; border: 1px solid #8a909c; border-radius: .3rem;
  background: white; cursor: pointer; white-space: nowrap; }
button:disabled { opacity: .4; cursor: default; }
#position { flex: 1; min-width: 3rem; }
#legend { font-size: .8rem; white-space: nowrap; }
#legend i { display: inline-block; width: .8rem; height: .8rem; margin: 0 .25rem -.1rem .7rem; }
)css";

constexpr const char* kBody = R"html(<span id="where"></span></header>
<aside><ol id="code"></ol>
<div id="invariant"><div id="predicate"></div><b id="residual"></b></div></aside>
<svg id="picture" role="img" aria-label="The operands as heat maps"></svg>
<div id="note" aria-live="polite"></div>
<footer>
<button id="first" title="Home">Start</button>
<button id="back" title="Left arrow">&larr; Back</button>
<button id="next" title="Right arrow">Next &rarr;</button>
<button id="iteration" title="Down arrow; Up goes back">Iteration &darr;</button>
<button id="last" title="End">End</button>
<input id="position" type="range" min="0" aria-label="Position">
<span id="legend"></span>
</footer>
<noscript>This page needs JavaScript.</noscript>
)html";

}  // namespace

std::string trace_page(const std::string& title, const std::string& description,
                       const std::vector<std::string>& column_names, const std::string& json) {
  std::string page = "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>";
  page += escape_xml(title) + "</title>\n<style>" + kStyle + "</style>\n<body>\n<header><h1>";
  page += escape_xml(title) + "</h1><span id=\"subject\">" + escape_xml(description) + "</span>";
  page += kBody;
  page += "<ol id=\"names\" hidden>";
  for (const std::string& name : column_names) page += "<li>" + escape_xml(name) + "</li>";
  page += "</ol>\n<script>\n'use strict';\nconst recording = " + json + ";\n";
  return page + kStatementsScript + kFramesScript + kDrawingScript + "</script>\n";
}

}  // namespace hqrrp::cli
