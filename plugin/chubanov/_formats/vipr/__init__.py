"""Proofs as VIPR files, which others' checkers read too. docs/certificates.md says what ours hold."""

from chubanov._formats.vipr.reader import check_file
from chubanov._formats.vipr.writer import save_proof

__all__ = ["check_file", "save_proof"]
