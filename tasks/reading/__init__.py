"""One reader for every table, in the forms that people save them in."""
