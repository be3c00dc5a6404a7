// Every value arrives as JSON and is placed as a string, so nothing in it is ever read as markup.
#let doc = json(bytes(sys.inputs.content))
#let grey = rgb("#566270")
#let shade = rgb("#eef2f6")

#set document(title: doc.title)
#set text(font: "DejaVu Sans", size: 8.5pt, lang: doc.language, hyphenate: false, ligatures: false)
#set page(
  paper: "a4",
  flipped: doc.landscape,
  margin: (x: 14mm, top: 18mm, bottom: 16mm),
  header: context if here().page() > 1 { grid(columns: (auto, 1fr), gutter: 1em, strong(doc.title), doc.subject) },
  footer: context text(size: 8pt, fill: grey, grid(
    columns: (1fr, auto),
    doc.printed,
    doc.page_label.replace("{x}", str(here().page())).replace("{y}", str(counter(page).final().first())),
  )),
)
#set table(stroke: 0.4pt + grey, inset: (x: 1.2mm, y: 1mm))

#grid(
  columns: (1fr, 48mm),
  column-gutter: 2em,
  {
    block(below: 1em, text(size: 1.9em, weight: "bold", doc.title))
    block(below: 1.2em, text(size: 1.25em, doc.subject))
    grid(columns: (auto, 1fr), column-gutter: 1.2em, row-gutter: 0.6em,
      ..doc.facts.map(((label, value)) => (text(fill: grey, label), value)).flatten())
  },
  align(center, stack(
    spacing: 1mm,
    image(bytes(doc.code), format: "svg", width: 30mm, alt: doc.address),
    text(size: 6.5pt, doc.labels.scan),
    text(size: 6.5pt, fill: grey, doc.address),
  )),
)

#let times = doc.readouts.rows.first().len() - 1
#let most = if doc.landscape { 13 } else { 7 }
// Upright, a long timetable takes two bands.
#for band in range(times).chunks(most) {
  block(breakable: false, text(size: if band.len() > 9 { 0.72em } else { 0.88em }, table(
    columns: (27mm, ..band.map(_ => if band.len() > 9 { 1fr } else { 22mm })),
    rows: (5.5mm, 5.5mm, 6.5mm),
    align: (x, y) => horizon + if x == 0 { left } else { center },
    fill: (x, y) => if y == 0 { shade },
    ..doc.readouts.rows.enumerate().map(((y, row)) => {
      (row.first(), ..band.map(at => row.at(at + 1))).map(cell => if y == 0 { strong(cell) } else { cell })
    }).flatten(),
  )))
}
#if doc.readouts.note != "" { text(size: 0.88em, fill: grey, doc.readouts.note) }

// A long number shrinks, so that it never runs into the next box.
#let fitted(number, size) = text(size: calc.min(size, 84pt / calc.max(number.len(), 1)), number)
#let writing-box((value, hint)) = table.cell(align: right + if hint == "" { horizon } else { bottom }, {
  if hint != "" { place(top + left, dy: -0.3mm, text(fill: grey, fitted(hint, 6.5pt))) }
  if value != "" { fitted(value, 8.5pt) }
})

#for (index, it) in doc.tables.enumerate() {
  if index > 0 { pagebreak() }
  if it.title != "" { block(sticky: true, text(size: 0.88em, fill: grey, it.title)) }
  let longest = calc.max(10, ..it.rows.map(row => row.serial.clusters().len()))
  set table.cell(breakable: false)
  table(
    columns: (calc.min(longest, 28) * 2.1mm + 2mm, ..it.header.map(_ => 1fr), 1.2fr),
    align: left + horizon,
    fill: (x, y) => if y == 0 { shade },
    table.header(
      strong(doc.labels.serial),
      ..it.header.map(((name, time)) => table.cell(align: center + bottom, text(size: 0.9em, { strong(name); linebreak(); time }))),
      strong(doc.labels.note),
    ),
    ..it.rows.map(row => (
      table.cell(inset: (x: 1.2mm, y: 2.7mm), row.serial),
      ..row.cells.map(writing-box),
      text(size: 6.5pt, row.note),
    )).flatten(),
  )
}
