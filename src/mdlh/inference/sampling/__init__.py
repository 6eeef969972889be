"""The mixture code: a posterior over graphs, with edge density and strength learned from the data."""
