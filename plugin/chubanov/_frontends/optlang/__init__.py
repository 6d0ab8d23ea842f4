"""The adapter for optlang, and so for cobrapy. `chubanov.optlang_interface` gathers its classes."""
