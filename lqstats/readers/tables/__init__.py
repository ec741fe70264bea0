"""Rows of cells to annual series, whatever file the rows came from."""
