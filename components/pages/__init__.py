"""One module per page. Each declares itself with `components.routing.page`, and is found here."""
