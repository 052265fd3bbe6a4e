"""The kinds of constraint. Each has a compiled half of the same name in kernel/constraints."""
