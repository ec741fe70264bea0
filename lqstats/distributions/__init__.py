"""The four distributions: their formulas, and what the estimators need to know of them."""
