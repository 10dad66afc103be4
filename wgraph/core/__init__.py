"""The mathematics and the plugin interfaces: no files, no database, no printing."""
