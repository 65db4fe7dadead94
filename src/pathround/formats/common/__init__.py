"""What every format builds on. In the order in which an input meets them, the modules are these.

From a file to text:

- `options` holds what the user said, and `limits` how much may be read.
- `files` loads and unpacks the bytes, and `sources` knows which files make up an input.
- `text` recodes them as UTF-8, with the help of `code_pages`. `json_text` parses JSON without losing a digit.

From text to values:

- `cells` holds columns of text without a string for each cell. `equal_cells` and `blocks` make that fast.
- `decimals` reads a column of numbers exactly, with `digits` for the plain ones and `durations` for times.
- `fields` shows rows, features and edges alike as named columns.

From values to a network:

- `columns` says what a column's name means. `ends` chooses the two that hold the vertices.
- `weights` chooses and reads the weights, and `compound` adds up those that take two columns. `speeds` divides them.
- `direction` turns rows into edges and arcs, and `document` is the dataset that comes of them.
- `terminals` finds the vertices that no path passes through. `review` and `spelling` warn of likely slips.

On the way out, `levels` finds each integer's position in a table, `formulas` guards text against spreadsheets, and
`writing` saves files all at once or not at all.
"""
