// Sets the document that pdf.py describes. Texts arrive as strings and are never evaluated.
#let doc = json(bytes(sys.inputs.document))
#let colour = doc.colours.pairs().map(((name, code)) => (name, rgb(code))).to-dict()
#let size = doc.lengths.pairs().map(((name, points)) => (name, points * 1pt)).to-dict()
#let tone(name) = doc.tones.at(name).pairs().map(((part, code)) => (part, rgb(code))).to-dict()

#let small(body) = text(size: size.note_size, fill: colour.muted, body)
// Short notes share a line, and a long one has lines of its own.
#let notes(lines) = if lines.len() > 0 {
  block(above: 5pt, par(leading: 3.5pt, small(lines.map(box).join(h(1em, weak: true) + " "))))
}

// Pages

#let unblinded-band = place(top, block(
  width: 100%, height: 22pt, fill: colour.unblinded,
  align(center + horizon, text(fill: white, weight: "bold", tracking: 0.4pt, doc.unblinded)),
))
#let watermark = place(center + horizon, rotate(-35deg, text(
  size: 84pt, weight: "bold", fill: colour.unblinded.transparentize(91%), "UNBLINDED",
)))

// The chapter, which is each heading's supplement, and what the page continues if it starts without a heading.
#let whereabouts() = {
  let next = query(selector(heading).after(here())).at(0, default: none)
  let place = if next != none { next.location().position() }
  let last = query(selector(heading).before(here())).at(-1, default: none)
  if next != none and place.page == here().page() and place.y < size.top_margin + 16pt {
    if next.level > 1 { next.supplement }
  } else if last != none and last.supplement != [] [#last.supplement: #last.body (continued)]
}
#let running-head = context small({
  grid(columns: (auto, 1fr), gutter: 14pt, align: (left + bottom, right + bottom), doc.head, emph(whereabouts()))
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
// A participant's identifier is not divided at its hyphens, nor a dose's unit at its stroke, nor “N = 12”.
#show regex("\\b([A-Z0-9]{2,8}(-[A-Z0-9]{1,8}){1,3}|[mµn]g/kg|N = [0-9]+)\\b"): box
#show heading.where(level: 1): set text(size: 16pt, fill: colour.accent)
#show heading.where(level: 1): set block(above: 28pt, below: 12pt)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 18pt, below: 7pt)
#show heading.where(level: 3): set text(size: size.text_size)
#show heading.where(level: 3): set block(above: 12pt, below: 7pt, width: 100%, fill: colour.grid, inset: (x: 4pt, y: 5pt))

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

// A table no higher than `kept-whole` points is not divided between pages. `beneath` never starts a page.
#let table-part(part, kept-whole, beneath) = {
  let short = part.height <= kept-whole
  set text(size: size.table_size)
  set par(leading: 3.5pt)
  // A row is kept on one page, unless it holds so much text that it might not fit on any.
  set table.cell(breakable: part.long_rows)
  if part.caption != "" { block(sticky: true, above: 10pt, below: 5pt, small(emph(part.caption))) }
  // A long table does not start on the last lines of a page.
  if not short { block(breakable: false, height: 64pt, below: 0pt); v(-64pt) }
  let rule = table.hline(stroke: 0.6pt + colour.ink)
  let span = part.widths.len()
  let ruled = table.with(
    columns: part.widths.map(width => width * 1pt),
    align: part.numeric.map(numeric => if numeric { center } else { left }),
    inset: (x: size.cell_padding, y: 3.4pt),
    stroke: (x: none, y: 0.3pt + colour.grid),
  )
  block(breakable: not short, ruled(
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
    ..for row in part.rows.slice(0, -1) { table-row(row, span, part.repeat_headings) },
    // One cell holds the last row and what is beneath, so that they turn the page together.
    table.cell(colspan: span, align: left, inset: 0pt, stroke: (bottom: none), {
      ruled(..table-row(part.rows.last(), span, false), rule)
      beneath
    }),
  ))
}

// A lead without a text heads the paragraphs that follow.
#let paragraph(lead, body, name) = if body == "" {
  heading(level: 3, text(fill: tone(name).text, lead))
} else {
  par({
    if lead != "" { strong(text(fill: tone(name).text, lead)); " " }
    text(fill: if lead == "" { tone(name).text } else { colour.ink }, body)
  })
}

#let remarks(it) = {
  if it.note != "" { block(above: 6pt, text(size: size.table_size, style: "italic", it.note)) }
  notes(it.footnotes)
}
#let with-remarks(it, body, above: auto) = {
  block(above: above, breakable: false, { body; remarks(it) })
}

#let kinds = (
  "table": it => for (number, part) in it.parts.enumerate(start: 1) {
    table-part(part, it.kept-whole, if number == it.parts.len() { remarks(it) })
  },
  "folded table": it => with-remarks(it, grid(
    columns: (1fr, 1fr), gutter: size.gutter, ..it.parts.map(part => table-part(part, calc.inf, none)),
  )),
  "chart": it => for file in it.figures {
    let figure = image(file, alt: it.text)
    if file == it.figures.last() { with-remarks(it, figure, above: 4pt) } else { block(above: 4pt, figure) }
  },
  "prose": it => { block(width: size.measure, for parts in it.paragraphs { paragraph(..parts) }); remarks(it) },
  // A decision stays on one page with its signatures, unless its texts are very long.
  "facts": it => block(breakable: it.pairs.len() > 12 or it.pairs.flatten().map(str.len).sum(default: 0) > 1500, { facts(it.pairs); remarks(it) }),
  "empty": it => with-remarks(it, block(it.text)),
  "not assessed": it => { panel("unknown", [*Not assessed.* #it.text]); remarks(it) },
  "callout": it => {
    panel(it.tone, {
      par(text(size: 12pt, weight: "bold", fill: tone(it.tone).text, it.text))
      if it.points.len() > 0 { list(..it.points) }
    })
    remarks(it)
  },
)

// Footnotes stay with what they explain, unless they are so long that no page might hold both.
#let content-of(it, kept-whole) = {
  let apart = it.footnotes.map(line => line.len() + 60).sum(default: 0) > 2400
  kinds.at(it.kind)((..it, kept-whole: kept-whole, footnotes: if apart { () } else { it.footnotes }))
  if apart { for line in it.footnotes { block(above: 5pt, par(leading: 3.5pt, small(line))) } }
}
#let unnumbered(items, chapter, kept-whole) = for it in items {
  set heading(supplement: chapter)
  heading(level: 2, it.title)
  content-of(it, kept-whole)
}

// The document

#let title-block(scale) = {
  set par(spacing: 12pt * scale, leading: 0.5em)
  par(text(size: 16pt * scale, fill: colour.accent, weight: "bold", doc.study))
  text(size: 24pt * scale, weight: "bold", par(doc.title))
  if doc.study_title != "" { text(size: 13pt * scale, fill: colour.muted, par(doc.study_title)) }
}

#let numbered(level, it, ..settings) = [#heading(level: level, ..settings, it.number + " " + it.title)#label(it.number)]

#let entry(it) = (it.number, link(label(it.number), it.title), context locate(label(it.number)).page())
#let entries(chapters) = grid(
  columns: (24pt, 1fr, 16pt), align: (left, left, right + bottom), inset: (y: 2pt),
  ..for chapter in chapters {
    (grid.hline(stroke: 0.3pt + colour.rule),)
    entry(chapter).map(part => grid.cell(inset: (top: 4pt), strong(part)))
    chapter.blocks.map(entry).flatten()
  },
)

// In two columns of like length, kept together if a page can hold them.
#let contents() = {
  let lengths = doc.chapters.map(chapter => chapter.blocks.len() + 1)
  let whole = lengths.sum() <= 100
  let second = range(lengths.len()).find(index => (lengths.slice(0, index).sum(default: 0) + lengths.at(index) / 2) * 2 > lengths.sum())
  heading(level: 1, supplement: [], "Contents")
  set text(size: size.table_size)
  set par(leading: 3pt)
  block(breakable: not whole, columns(2, gutter: 24pt, if whole and second != none and second > 0 {
    entries(doc.chapters.slice(0, second))
    colbreak()
    entries(doc.chapters.slice(second))
  } else { entries(doc.chapters) }))
}

#if doc.chapters.len() == 0 {
  title-block(0.8)
  facts(doc.facts)
  unnumbered(doc.opening, [], 190)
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
  unnumbered(doc.opening, "Summary", 70)
  contents()

  // Chapters run on, and a new page starts only where the paper turns.
  let runs = ()
  for chapter in doc.chapters {
    for (place, it) in chapter.blocks.enumerate() {
      if runs.len() == 0 or runs.last().landscape != it.landscape { runs.push((landscape: it.landscape, body: ())) }
      if place == 0 { runs.last().body.push(numbered(1, chapter, supplement: chapter.title)) }
      runs.last().body.push({
        set heading(supplement: chapter.title)
        numbered(2, it)
        content-of(it, 190)
      })
    }
  }
  for run in runs { if run.landscape { page(flipped: true, run.body.join()) } else { run.body.join() } }
}
