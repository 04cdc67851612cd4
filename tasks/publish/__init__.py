"""The output folder: runs, latest and the warehouse."""
