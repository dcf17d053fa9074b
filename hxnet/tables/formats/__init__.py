"""Getting rows of cells out of files: encodings, separators and workbooks."""
