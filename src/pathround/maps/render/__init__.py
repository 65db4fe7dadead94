"""The last stage: a scene in each medium. `maps.api` calls the medium that is asked for.

- `words` has all that a map says, in any medium, with `fares` for its table of prices. `notes` says how it was made.
- `geojson` writes the map for a GIS.
- `page` writes the web page, from the data of `page_data` and the files in `web/`. `web/main.js` has a map of those.
  The other modules named `page_…` each make a part of that data.
- `drawing` makes the printed map with Matplotlib. It chooses the sheet's size, and builds on these:
    - `composition` shares the paper between the map and the legend, and `fonts` measures text.
    - `lettering` places the texts on the map. `labels` offers places for names, `numerals` for the zones' numbers,
      and `choice` picks among them.
    - `pen` makes the strokes, with which `sheet` paints the map, and `legend` what is around it.
    - `overview` is the sheet of a map that names few stations, and `samples` has the legend's symbols.
"""
