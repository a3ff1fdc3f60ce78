"""Explanations of a table by hidden common causes, as rivals of a DAG. They are linear models of normal scores."""
