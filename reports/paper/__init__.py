"""One document model, and its renderers for PDF, Word and Excel."""
