"""The plugins that come with islandkit. Each is found by its entry point, like any other."""
