"""The dashboard: a page (`page/`), the layers of data that it draws, and its server."""
