# This file marks the root of a colonize project. Every key is optional.
{{keys}}
