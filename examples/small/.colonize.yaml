# This file marks the root. The rest of the config is at its defaults.
merge: [tags]
