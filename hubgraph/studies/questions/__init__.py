"""The questions that can be asked of one hub, a file or a folder each."""
