project = "netrelay"
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["_build"]
html_show_copyright = False
# The lexer takes comment lines in printed tables for root prompts.
suppress_warnings = ["misc.highlighting_failure"]
