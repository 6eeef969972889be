"""The tables beside a log: covariates, links and true edges."""
