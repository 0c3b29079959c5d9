// All text comes from `report` as strings, which Typst shows as they are. Never `eval` one.
#let report = json(bytes(sys.inputs.report))

#let muted = rgb("#5b6573")
#let rule = rgb("#d9dee5")
#let tones = (good: rgb("#17753f"), bad: rgb("#b9282f"), unsure: rgb("#946200"), plain: rgb("#2b5fb4"))

#set document(title: report.title + " · Sparring report")
#set text(font: "Libertinus Serif", size: 10.5pt, fill: rgb("#1a202a"), ligatures: false)
#set par(leading: 0.55em, spacing: 0.7em)
#set page(paper: "a4", margin: (x: 18mm, top: 18mm, bottom: 20mm), footer: context {
  set text(8.5pt, fill: muted)
  grid(columns: (1fr, auto), gutter: 1em, [Sparring · #report.title], counter(page).display("1 of 1", both: true))
})
#show heading.where(level: 1): set text(22pt)
#show heading.where(level: 2): set text(14pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.7em)
#set table(stroke: (_, y) => (bottom: 0.5pt + rule), inset: (x: 4pt, y: 4.5pt))
// A long word may break anywhere, so that it stays on the page.
#show regex("[^\s\u{200b}]{32,}"): it => it.text.clusters().chunks(8).map(part => part.join()).join("\u{200b}")

#let small(body) = text(9pt, fill: muted, body)

#let banner(it) = block(
  width: 100%, inset: 12pt, above: 12pt, breakable: false,
  fill: tones.at(it.tone).lighten(93%), stroke: (left: 3pt + tones.at(it.tone)),
  {
    par(text(17pt, weight: "bold", fill: tones.at(it.tone), it.headline))
    par(text(12pt, it.summary))
    for line in it.lines { par(line) }
  },
)

#let warnings(lines) = for line in lines { par[#text(fill: tones.unsure, weight: "bold")[Warning:] #line] }

#let tiles(all) = if all.len() > 0 {
  block(above: 12pt, below: 12pt, grid(
    columns: all.map(_ => 1fr), inset: 8pt, stroke: 0.5pt + rule,
    ..all.map(((label, value, note)) => stack(
      spacing: 6pt, small(label), text(17pt, weight: "bold", value), text(8.5pt, fill: muted, note),
    )),
  ))
}

#let dots(chart) = {
  let plot(dot) = box(width: 100%, height: 16pt, {
    let ink = tones.at(dot.tone)
    for tick in chart.ticks {
      let stroke = if tick.at == chart.zero { 0.8pt + muted } else { 0.5pt + rule }
      place(top + left, dx: tick.at * 1%, line(angle: 90deg, length: 16pt, stroke: stroke))
    }
    if dot.span.len() == 2 {
      let (low, high) = dot.span
      place(top + left, dx: low * 1%, dy: 6pt, rect(width: (high - low) * 1%, height: 4pt, fill: ink.lighten(55%)))
    }
    place(top + left, dx: dot.at * 1% - 3pt, dy: 5pt, circle(radius: 3pt, fill: ink))
  })
  let axis = box(width: 100%, height: 12pt, for tick in chart.ticks {
    place(top + left, dx: tick.at * 1% - 20pt, dy: 3pt, box(width: 40pt, align(center, small(tick.label))))
  })
  set text(9.5pt)
  grid(
    columns: (27%, 1fr, 34pt, 78pt), column-gutter: 8pt, align: (x, _) => horizon + if x == 2 { right } else { left },
    ..chart.dots.map(dot => (dot.label, plot(dot), strong(dot.value), small(dot.interval))).flatten(),
    [], axis,
  )
}

#let bars(chart) = grid(
  columns: chart.bars.map(_ => 1fr), align: center + bottom, inset: (x: 1.5pt),
  ..chart.bars.map(bar => stack(
    spacing: 3pt,
    text(9pt, if bar.height > 0 { bar.count }),
    rect(width: 100%, height: bar.height * 0.5pt, fill: if bar.tone == "unsure" { rgb("#dfae42") } else { tones.at(bar.tone).lighten(20%) }),
  )),
  grid.hline(stroke: 0.5pt + rule),
  ..chart.bars.map(bar => pad(top: 4pt, small(bar.label))),
)

#let charts(all) = {
  let captioned(chart, draw) = block(breakable: false, width: 100%, above: 14pt, {
    par[#strong(chart.title) \ #small(chart.note)]
    draw(chart)
  })
  for chart in all.filter(it => it.kind == "dots") { captioned(chart, dots) }
  for pair in all.filter(it => it.kind == "bars").chunks(2) {
    block(above: 14pt, grid(columns: (1fr, 1fr), gutter: 20pt, ..pair.map(chart => captioned(chart, bars))))
  }
}

#let failure(cause) = {
  let ink = if cause.status == "error" { tones.unsure } else { tones.bad }
  block(sticky: true, above: 12pt, below: 4pt)[
    #strong[#text(fill: ink, upper(cause.status)) #h(3pt) #cause.title] \ #small(cause.evidence)
  ]
  set text(9.5pt)
  table(columns: (24%, 1fr), ..cause.examples.map(it => (
    table.cell(breakable: false)[#it.name \ #small(it.place)],
    {
      if it.detail != "" { par(it.detail) }
      if it.where != "" { par(small(it.where + if it.quote != "" { ": " }) + emph(it.quote)) }
      if it.beside != "" { par(small(it.beside)) }
    },
  )).flatten(), ..if cause.advice == none { () } else {(
    small(cause.advice.label),
    {
      par(strong(cause.advice.name))
      par(cause.advice.fix)
      for it in cause.advice.quotes { par(small(it.name + ", " + it.place + ": ") + emph(it.quote)) }
      if cause.advice.caveat != "" { par(small(cause.advice.caveat)) }
    },
  )})
}

// A kind of test's own part: paragraphs, and tables as (head, rows).
#let section(title, parts) = if parts.len() > 0 {
  [== #title]
  for part in parts {
    if type(part) == str { par(part) } else {
      let (head, rows) = part
      set text(9.5pt)
      // Many wide figures would leave a first column of 1fr no room.
      let (first, rest) = if head.len() > 3 { (auto, 1fr) } else { (1fr, auto) }
      table(
        columns: (first,) + (rest,) * (head.len() - 1), inset: (x: 7pt, y: 4.5pt),
        align: (x, _) => if x == 0 { left } else { right },
        table.header(..head.map(small)), ..rows.flatten(),
      )
    }
  }
}

#let compared(it) = {
  if it.rows.len() > 0 {
    [== Changes from the baseline]
    let (head, ..rows) = it.rows
    table(
      columns: (1fr,) + (auto,) * 5, align: (x, _) => if x == 0 { left } else { right }, inset: (x: 7pt, y: 4.5pt),
      table.header(..head.map(small)), ..rows.flatten(),
    )
    charts(it.charts)
  }
  if it.causes.len() > 0 {
    [== Causes, against the baseline]
    table(columns: (auto, 1fr, auto), ..it.causes.map(cause => (
      text(fill: tones.at(cause.tone), cause.status), [#cause.title #if cause.example != "" [\ #small(cause.example)]], cause.counts,
    )).flatten())
  }
  [== Configuration]
  for change in it.changes {
    block(sticky: change.diff.len() > 0)[#strong(change.field): #change.description]
    if change.diff.len() > 0 {
      block(width: 100%, inset: 7pt, fill: rgb("#f4f6f8"), for line in change.diff {
        let ink = if line.starts-with("+") { tones.good } else if line.starts-with("-") { tones.bad } else { muted }
        par(text(8pt, font: "DejaVu Sans Mono", fill: ink, line))
      })
    }
  }
  par(small(it.changes_note))
  [== Cases]
  block(sticky: it.cases.len() > 0, it.case_counts + ".")
  if it.cases.len() > 0 {
    table(
      columns: (1fr, auto, 27%, 27%),
      table.header(..("Case", "Status", "Baseline", "Candidate").map(small)),
      ..it.cases.map(case => (
        case.name, text(fill: tones.at(case.tone), case.status), case.baseline, case.candidate,
      )).flatten(),
    )
  }
  for note in it.case_notes { par(small(note)) }
}

#let (run, comparison) = (report.run, report.comparison)

= #report.title

#if run != none {
  par(small(run.overview.byline))
  banner(run.overview.banner)
  tiles(run.overview.tiles)
  warnings(run.overview.warnings)
}
#if comparison != none {
  par(small[Baseline: #comparison.baseline \ Candidate: #comparison.candidate])
  banner(comparison.banner)
  warnings(comparison.warnings)
}
#if run != none and run.failures.len() > 0 {
  [== Failures, by cause]
  for cause in run.failures { failure(cause) }
  par(small(run.others))
  if run.suspects.len() > 0 { [== The test may be at fault] }
  for (title, cases) in run.suspects { par[#strong(title): #cases] }
}
#if run != none { for (title, parts) in run.sections { section(title, parts) } }
#if comparison != none { compared(comparison) }
#if run != none {
  if run.charts.len() > 0 {
    [== Charts]
    charts(run.charts)
  }
  block(breakable: false, above: 20pt, {
    [== About this run]
    table(columns: (24%, 1fr), ..run.overview.facts.map(((label, words)) => (small(label), words)).flatten())
    small(if run.quotes [
      Whole transcripts are in the HTML report and the result file.
    ] else [
      This report holds nothing that people or models said.
    ])
  })
}
