# Values for {{environment}}. Every leaf below inherits them; a nearer folder wins.
