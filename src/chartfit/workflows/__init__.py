"""All that a front end may call, by job. Nothing here knows of Qt."""
