"""The build cache, and finding compilers and simulators."""
