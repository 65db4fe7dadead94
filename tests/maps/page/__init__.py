"""The web page, in a real browser, from local files. As a package, its tests share one browser."""
