// Every value arrives as JSON and is placed as a string, so nothing in it is ever read as markup.
#let doc = json(bytes(sys.inputs.content))
#let ink = rgb("#1c2530")
#let grey = rgb("#566270")
#let rule = 0.4pt + rgb("#b9c1ca")

#set document(title: doc.title + " " + doc.number, author: doc.issuer.name, keywords: (doc.mark,))
#set text(font: "DejaVu Sans", size: 8.8pt, fill: ink, lang: doc.language, hyphenate: false, ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 22mm, bottom: 20mm),
  header: text(size: 8pt, fill: grey, grid(columns: (1fr, auto), doc.title, strong(doc.number))),
  footer: context text(size: 8pt, fill: grey, grid(
    columns: (1fr, auto),
    if doc.evidence_sha256 != none { text(size: 6.5pt, "SHA-256 (" + doc.evidence_label + "): " + doc.evidence_sha256) },
    doc.page_label.replace("{x}", str(here().page())).replace("{y}", str(counter(page).final().first())),
  )),
  background: if doc.draft { rotate(-40deg, text(size: 84pt, weight: "bold", fill: luma(241), doc.number)) },
)
#show heading.where(level: 1): it => block(above: 1.35em, below: 0.65em, sticky: true, text(size: 1em / 1.4 * 1.22, it.body))
#show heading.where(level: 2): it => block(above: 1.15em, below: 0.55em, sticky: true, text(size: 1em / 1.2 * 1.03, it.body))

// A rate stays on one line with its unit.
#show regex("[0-9.,]+×10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+/[a-z]+"): box

#let paragraph(it) = if it.tone == "answer" {
  block(width: 100%, inset: 0.85em, fill: rgb("#eef2f6"), stroke: (left: 2.5pt + rgb("#1d4f82")), text(size: 1.14em, it.text))
} else if it.tone == "warning" {
  block(width: 100%, inset: 0.6em, stroke: 0.6pt + grey, breakable: false, it.text)
} else if it.tone == "small" {
  block(text(size: 0.88em, fill: grey, it.text))
} else {
  block(sticky: it.tone == "lead", it.text)
}

#let facts(it) = block(breakable: it.rows.len() > 15 or it.long, sticky: it.at("leads", default: false), grid(
  columns: (32%, 1fr),
  column-gutter: 1em,
  row-gutter: 0.6em,
  ..it.rows.map(row => (text(fill: grey, row.at(0).text), row.at(1).text)).flatten(),
))

// A table's `title` is repeated with its header, for tables that look alike and run over pages.
#let titled(it) = if "title" in it { 1 } else { 0 }
#let figures(it) = block(breakable: it.rows.len() > 14 or it.long, width: it.share * 100%, sticky: it.noted, text(size: it.scale * 1em, table(
  columns: it.widths.map(width => width * 1fr),
  align: (x, y) => (if it.columns.at(x) == "n" { right } else { left }) + (if y == titled(it) { bottom } else { top }),
  inset: (x, y) => (y: 0.42em, right: 0.45em, left: if x > 0 and it.columns.at(x) != "n" { 1em } else { 0.45em }),
  stroke: (x, y) => (bottom: if y == titled(it) { 0.7pt + ink } else if y > 0 { rule }),
  table.header(
    ..if "title" in it { (table.cell(colspan: it.header.len(), inset: (bottom: 0.25em), text(fill: grey, it.title)),) },
    ..it.header.map(strong),
  ),
  ..it.rows.flatten().map(cell => table.cell(breakable: it.long, cell.text)),
)))

#let signature(it) = block(breakable: false, inset: (top: 1.8em), grid(
  columns: (3fr, 2fr, 2fr, 4fr),
  column-gutter: 1.2em,
  inset: (y: 0.4em),
  align: bottom,
  ..it.lines.map(one => grid.cell(stroke: (bottom: 0.5pt + ink), one.text)),
  ..it.lines.map(one => text(size: 0.88em, fill: grey, one.label)),
))

#let chart(it) = block(breakable: false, width: 100%, {
  align(center, image(bytes(it.svg), format: "svg", width: if it.half { 100% } else { 92% }, alt: it.caption))
  v(-0.5em)
  align(center, text(size: 0.88em, fill: grey, it.caption))
})

#let photographs(it) = block(breakable: false, grid(
  columns: (1fr, 1fr),
  column-gutter: 1.2em,
  row-gutter: 0.6em,
  align: (x, y) => center + if y == 0 { bottom } else { top },
  ..it.pair.enumerate().map(((x, one)) => (
    grid.cell(x: x, y: 0, image(bytes(one.svg), format: "svg", width: one.width * 84mm, alt: one.caption)),
    grid.cell(x: x, y: 1, text(size: 0.88em, one.caption)),
  )).flatten(),
))

#let body = {
  grid(
    columns: (1fr, auto),
    column-gutter: 2em,
    { strong(doc.issuer.name); linebreak(); text(fill: grey, doc.issuer.address) },
    if doc.logo.len() > 0 { image(bytes(doc.logo), format: "png", width: 42mm, height: 15mm, fit: "contain", alt: doc.issuer.name) },
  )
  block(above: 1.3em, below: 0.8em, text(size: 2em, weight: "bold", doc.title))
  block(below: 1.1em, text(size: 1.2em, doc.subject))
  for (index, it) in doc.blocks.enumerate() {
    let shown = if it.type == "heading" { heading(level: it.level, it.text) }
      else if it.type == "text" { paragraph(it) }
      else if it.type == "facts" { facts(it) }
      else if it.type == "table" { figures(it) }
      else if it.type == "signature" { signature(it) }
      else if it.type == "charts" { grid(columns: (1fr, 1fr), gutter: 1em, ..it.charts.map(chart)) }
      else if it.type == "photographs" { photographs(it) }
      else { chart(it) }
    // The last block keeps the end mark company, so that no page holds the mark alone.
    if index == doc.blocks.len() - 1 { block(sticky: true, width: 100%, shown) } else { shown }
  }
  block(above: 1.4em, width: 100%, align(center, text(fill: grey, "— " + doc.end + " —")))
}

#if doc.kind == "certificate" {
  // The largest type that fits one page. What does not fit at a readable size runs on.
  let fits(size) = measure(text(size: size, body), width: 174mm).height < 254mm
  context text(size: (9.6pt, 8.8pt, 8.4pt, 8pt).filter(fits).at(0, default: 8.8pt), body)
} else {
  body
}
