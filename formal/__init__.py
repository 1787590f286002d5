"""The proofs of the RTL, and the bugs that show that they can fail. See README.md."""
