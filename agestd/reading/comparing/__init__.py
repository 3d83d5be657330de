"""Choose among whole readings of the files: propose a few, build each, and take one or ask."""
