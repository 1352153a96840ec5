"""The routes: the API, the start page, and the pages of one study."""
