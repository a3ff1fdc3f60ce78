"""Writing files: atomically, and graphs in the formats of other tools."""
