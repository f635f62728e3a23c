// The look of a paper. `n` holds what each Measure returned, by its name.
#let n = json("numbers.json")
#let blue = rgb("#0072b2")

#let fig(name, caption) = figure(image("Fig/" + name + ".pdf", width: 100%), caption: caption)

// The first row is the heading.
#let rows(cells, caption, side: right) = figure(
  text(size: 9.5pt, table(
    columns: cells.first().len(),
    align: (x, y) => if x == 0 { left } else { side },
    inset: (x: 7pt, y: 3pt),
    stroke: (x, y) => if y == 0 { (bottom: 0.5pt) },
    table.header(..cells.first().map(str).map(strong)),
    ..cells.slice(1).flatten().map(str),
  )),
  caption: caption,
  kind: table,
)

#let paper(title: "", summary: [], body) = {
  set document(title: title, date: none)
  set text(size: 10.5pt, lang: "en")
  set par(justify: true)
  set page(paper: "a4", margin: (x: 20mm, y: 20mm), footer: context text(size: 8.5pt, fill: luma(110))[
    #title #h(1fr) #counter(page).display()
  ])
  show heading: it => block(above: 1.4em, below: 0.7em, sticky: true, text(size: 12.5pt, fill: blue, it.body))
  show figure: set block(above: 1.1em, below: 1.3em)
  show figure.caption: it => align(left, text(size: 9pt, it))

  block(text(size: 20pt, weight: "bold", title))
  block(fill: rgb("#eaf3f9"), inset: 10pt, width: 100%, stroke: (left: 2.5pt + blue), summary)
  body

  block(breakable: false, above: 1.4em, {
    heading[Checked by the build]
    text(size: 9.5pt, list(..n.values().map(each => each.claims).flatten()))
  })
}
