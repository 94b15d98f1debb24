"""File formats, one module each, to or from the model."""
