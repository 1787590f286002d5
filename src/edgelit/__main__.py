"""`python -m edgelit`."""

from .cli import main

main()
