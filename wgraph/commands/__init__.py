"""One module per group of commands. Each imports the library only when it is called."""
