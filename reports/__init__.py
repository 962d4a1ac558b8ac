"""The catalogue of outputs, and the renderers that put them on paper."""
