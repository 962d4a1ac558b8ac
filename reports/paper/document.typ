// Sets the document that pdf.py describes. Texts arrive as strings and are never evaluated.
#let doc = json(bytes(sys.inputs.document))
#let colour = doc.colours.pairs().map(((name, code)) => (name, rgb(code))).to-dict()
#let size = doc.lengths.pairs().map(((name, points)) => (name, points * 1pt)).to-dict()
#let tone(name) = doc.tones.at(name).pairs().map(((part, code)) => (part, rgb(code))).to-dict()

#let small(body) = text(size: size.note_size, fill: colour.muted, body)
#let notes(lines) = if lines.len() > 0 {
  block(above: 5pt, { set par(leading: 3.5pt, spacing: 5pt); for line in lines { par(small(line)) } })
}

// Pages

#let unblinded-band = place(top, block(
  width: 100%, height: 22pt, fill: colour.unblinded,
  align(center + horizon, text(fill: white, weight: "bold", tracking: 0.4pt, doc.unblinded)),
))
#let watermark = place(center + horizon, rotate(-35deg, text(
  size: 84pt, weight: "bold", fill: colour.unblinded.transparentize(91%), "UNBLINDED",
)))

// Names what a page continues, unless it starts with a heading of its own.
#let continued() = {
  let this = here().page()
  let next = query(selector(heading).after(here())).at(0, default: none)
  let starts = next != none and next.location().page() == this and next.location().position().y < size.top_margin + 16pt
  let last = query(selector(heading).before(here())).at(-1, default: none)
  if not starts and last != none and last.numbering != none {
    [#numbering(last.numbering, ..counter(heading).at(last.location())) #last.body (continued)]
  }
}
#let running-head = context small({
  grid(columns: (auto, 1fr), gutter: 14pt, align: (left + bottom, right + bottom), doc.head, emph(continued()))
  v(-4pt)
  line(length: 100%, stroke: 0.4pt + colour.rule)
})
#let running-foot = context small(grid(
  columns: (1fr, auto), gutter: 14pt,
  { if doc.simulated != none [#strong(doc.simulated) · ]; doc.foot },
  [Page #here().page() of #counter(page).final().first()],
))

#set document(title: doc.full_title, author: "CohortGate")
#set text(font: doc.fonts, size: size.text_size, fill: colour.ink, lang: "en", region: "gb", hyphenate: false, ligatures: false, overhang: false)
#set par(leading: 5pt, spacing: 8pt)
#set list(indent: 1pt, body-indent: 5pt, spacing: 6pt)
#set page(
  paper: "a4",
  margin: (x: size.side_margin, top: size.top_margin, bottom: size.bottom_margin),
  header: running-head, header-ascent: 12pt, footer: running-foot, footer-descent: 18pt,
  foreground: if doc.unblinded != none { unblinded-band; watermark },
)
// A participant's identifier is not divided at its hyphens, nor a dose's unit at its stroke.
#show regex("\\b([A-Z0-9]{2,8}(-[A-Z0-9]{1,8}){1,3}|[mµn]g/kg)\\b"): box
#show heading.where(level: 1): set text(size: 16pt, fill: colour.accent)
#show heading.where(level: 1): set block(above: 28pt, below: 12pt)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 18pt, below: 7pt)

// Contents of a block

#let facts(pairs, gap: 3.5pt) = table(
  columns: (size.label_width, 1fr),
  inset: (left: 0pt, right: size.cell_padding, y: gap),
  stroke: (_, y) => if y > 0 { (top: 0.3pt + colour.grid) },
  ..for (label, value) in pairs { (text(fill: colour.muted, label), value) },
)

#let panel(name, body) = block(
  width: 100%, fill: tone(name).fill, stroke: (left: 2.5pt + tone(name).line), inset: (x: 10pt, y: 8pt), body,
)

#let table-cell(cell, bold: false, indent: 0, span: 1, fill: none) = {
  if type(cell) == str { cell = (text: cell, colour: none, fill: none) }
  let body = if cell.colour == none { cell.text } else { text(fill: rgb(cell.colour), cell.text) }
  table.cell(
    colspan: span,
    ..if cell.fill != none { (fill: rgb(cell.fill)) } else if bold { (fill: if fill == none { colour.surface } else { fill }) },
    ..if indent > 0 { (inset: (left: size.cell_padding + indent * size.indent)) },
    if bold { strong(body) } else { body },
  )
}

#let table-row(row, width, repeat) = if type(row) == array {
  row.map(cell => if type(cell) == str { cell } else { table-cell(cell) })
} else if row.cells.len() < width {
  // As a header it stays with the rows below, and is repeated where they run on to another page.
  (table.header(level: 2 + row.indent, repeat: repeat, table-cell(
    row.cells.first(), bold: true, indent: row.indent, span: width, fill: if row.indent == 0 { colour.grid },
  )),)
} else {
  row.cells.enumerate().map(((x, cell)) => table-cell(cell, bold: row.heading, indent: if x == 0 { row.indent } else { 0 }))
}

#let table-part(part, noted, kept-whole) = {
  let short = part.height <= kept-whole
  set text(size: size.table_size)
  set par(leading: 3.5pt)
  // A row is kept on one page, unless it holds so much text that it might not fit on any.
  set table.cell(breakable: part.long_rows)
  if part.caption != "" { block(sticky: true, above: 10pt, below: 5pt, small(emph(part.caption))) }
  // A long table does not start on the last lines of a page.
  if not short { block(breakable: false, height: 64pt, below: 0pt); v(-64pt) }
  let rule = table.hline(stroke: 0.6pt + colour.ink)
  block(breakable: not short, sticky: noted and short, table(
    columns: part.widths.map(width => width * 1pt),
    align: part.numeric.map(numeric => if numeric { center } else { left }),
    inset: (x: size.cell_padding, y: 3.4pt),
    stroke: (x: none, y: 0.3pt + colour.grid),
    table.header(
      rule,
      ..part.groups.map(((group, span)) => table.cell(
        colspan: span, align: center + bottom, stroke: (bottom: none),
        if group != "" { block(width: 100%, stroke: (bottom: 0.4pt + colour.muted), outset: (bottom: 3.4pt), strong(group)) },
      )),
      ..part.titles.zip(part.numeric).map(((title, numeric)) => table.cell(
        align: bottom + if numeric { center } else { left }, stroke: (bottom: 0.6pt + colour.ink), strong(title),
      )),
    ),
    ..for row in part.rows { table-row(row, part.widths.len(), part.repeat_headings) },
    rule,
  ))
}

#let paragraph(lead, body, name) = par({
  if lead != "" { strong(text(fill: tone(name).text, lead)); " " }
  text(fill: if lead == "" { tone(name).text } else { colour.ink }, body)
})

#let noted(it) = it.note != "" or it.footnotes.len() > 0

#let kinds = (
  "table": it => for part in it.parts { table-part(part, noted(it), it.kept-whole) },
  "chart": it => for file in it.figures { block(above: 4pt, sticky: file == it.figures.last() and noted(it), image(file, alt: it.text)) },
  "prose": it => block(width: size.measure, for parts in it.paragraphs { paragraph(..parts) }),
  "facts": it => facts(it.pairs),
  "empty": it => block(sticky: noted(it), it.text),
  "not assessed": it => panel("unknown", [*Not assessed.* #it.text]),
  "callout": it => panel(it.tone, {
    par(text(size: 12pt, weight: "bold", fill: tone(it.tone).text, it.text))
    if it.points.len() > 0 { list(..it.points) }
  }),
)

// A table no higher than `kept-whole` points is not divided between pages.
#let blocks(items, kept-whole: 190) = for it in items {
  heading(level: 2, it.title)
  kinds.at(it.kind)((..it, kept-whole: kept-whole))
  if it.note != "" { block(above: 6pt, text(size: size.table_size, style: "italic", it.note)) }
  notes(it.footnotes)
}

// The document

#let title-block(scale) = {
  set par(spacing: 12pt * scale, leading: 0.5em)
  par(text(size: 16pt * scale, fill: colour.accent, weight: "bold", doc.study))
  text(size: 24pt * scale, weight: "bold", par(doc.title))
  if doc.study_title != "" { text(size: 13pt * scale, fill: colour.muted, par(doc.study_title)) }
}

// In one column or, where that would run over the page, in two of like height.
#let one-page(body) = layout(room => {
  let (free, gutter) = (room.height - 40pt, 20pt)
  let half = measure(body, width: (room.width - gutter) / 2).height / 2 + 30pt
  if measure(body, width: room.width).height <= free { body } else {
    block(height: if half <= free { half } else { auto }, columns(2, gutter: gutter, body))
  }
})

#if doc.chapters.len() == 0 {
  title-block(0.8)
  facts(doc.facts)
  blocks(doc.opening)
  v(8pt)
  notes(doc.remarks)
} else {
  page(header: none, {
    v(90pt)
    title-block(1.1)
    v(14pt)
    if doc.unblinded != none {
      block(width: 100%, stroke: 2pt + colour.unblinded, inset: 10pt, text(size: 14pt, weight: "bold", fill: colour.unblinded, doc.unblinded))
    }
    if doc.simulated != none { panel("accent", strong(doc.simulated)) }
    v(14pt)
    line(length: 100%, stroke: 1.2pt + colour.accent)
    facts(doc.facts, gap: 6pt)
    v(1fr)
    notes(doc.remarks)
  })

  heading(level: 1, "Summary")
  blocks(doc.opening, kept-whole: 70)
  pagebreak()

  heading(level: 1, outlined: false, bookmarked: true, "Contents")
  one-page({
    set text(size: 9pt)
    set par(leading: 3.6pt)
    show outline.entry.where(level: 1): set text(weight: "bold")
    show outline.entry.where(level: 1): set block(above: 7pt)
    set outline.entry(fill: text(fill: colour.rule, weight: "regular", repeat(gap: 2pt)[.]))
    outline(title: none, target: heading.where(numbering: "1.1"))
  })

  // Chapters run on, and a new page starts only where the paper turns.
  set heading(numbering: "1.1")
  let runs = ()
  for chapter in doc.chapters {
    for (place, it) in chapter.blocks.enumerate() {
      if runs.len() == 0 or runs.last().landscape != it.landscape { runs.push((landscape: it.landscape, body: ())) }
      if place == 0 { runs.last().body.push(heading(level: 1, chapter.title)) }
      runs.last().body.push(blocks((it,)))
    }
  }
  for run in runs { page(flipped: run.landscape, run.body.join()) }
}
