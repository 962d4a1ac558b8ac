"""The catalogue's entries. Every module below this package is loaded, so none needs listing."""
