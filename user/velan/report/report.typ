#let data = json(bytes(sys.inputs.content))
#let blue = rgb("#0072b2")
#let grey = luma(110)

#set document(title: "Seismic survey: " + data.line, date: none)
#set text(font: "DejaVu Sans", size: 9pt, lang: "en")
#set par(leading: 0.65em)
#set page(
  paper: "a4",
  margin: (x: 16mm, top: 17mm, bottom: 19mm),
  footer: context text(size: 7.5pt, fill: grey)[
    #data.line · velan #data.version #h(1fr) #counter(page).display("1 of 1", both: true)
  ],
)
#show heading: it => block(above: 1.6em, below: 0.8em, sticky: true, text(size: 11.5pt, fill: blue, it.body))
#show figure.caption: it => align(left, text(size: 8pt, fill: luma(70), it))
#show figure: set block(below: 1.6em)
#set list(spacing: 0.8em)

#let tagged(items) = list(..items.map(((words, tag)) => [#words #box(text(size: 0.85em, fill: grey, tag))]))
#let picture(item) = figure(image(item.file, width: 100%), caption: item.caption)
#let rows(cells, size: 8.5pt, gap: 3.5pt) = text(size: size, table(
  columns: (1fr,) * cells.first().len(),
  align: right + bottom,
  inset: (x: 4pt, y: gap),
  stroke: (x, y) => if y == 0 { (bottom: 0.6pt) },
  fill: (x, y) => if y > 0 and calc.even(y) { luma(245) },
  table.header(..cells.first().map(strong)),
  ..cells.slice(1).flatten(),
))

#text(fill: grey)[Seismic survey]
#v(-0.5em)
#text(size: 19pt, weight: "bold", data.line)
#v(-0.6em)
#block(fill: rgb("#eaf3f9"), inset: 10pt, width: 100%, stroke: (left: 2.5pt + blue))[
  #text(size: 13pt, weight: "bold", data.headline)

  #data.detail
]

#let leading = data.figures.filter(item => item.leads)
#if leading.len() > 0 { picture(leading.first()) }
#if data.layers.len() > 0 { rows(data.layers) }

= Warnings
#if data.warnings.len() == 0 [There are none.] else { tagged(data.warnings) }

= How to read the result
Depths are below the ground, and ± is one standard deviation. It covers the picks, the velocities and the
other layerings that fit. It does not cover a slow layer under a faster one, which refraction cannot see.
Plus-minus takes each layer as uniform, so its depth is too small where velocity rises with depth.

*Water* means that the velocity suits saturated ground and that ground roll, AVO, S waves or a borehole agree. *Possible* means
velocity alone. *Rock* is too fast for saturated sediment, or raises the S velocity too. *Unknown* means that the
evidence is lacking, conflicts, or shows some other boundary. Only a borehole can tell an aquifer from wet clay. Porosity is a rough guide.

#for item in leading.slice(calc.min(1, leading.len())) [
  = Map
  #picture(item)
]

#let evidence = data.figures.filter(item => not item.leads)
#if evidence.len() > 0 [= Evidence]
#for item in evidence { picture(item) }

#if data.notes.len() > 0 [
  = Processing notes
  #text(size: 8pt, tagged(data.notes))
]

= Stations
#block(sticky: true)[Coordinate system: #data.crs.]
#rows(data.stations, size: 7.5pt, gap: 2.4pt)
