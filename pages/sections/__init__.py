"""The sections of the pages, in a file or folder named after each page."""
